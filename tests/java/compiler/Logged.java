import java.util.Arrays;

/** Loops over arrays that children must log, since their parent writes other parts of them. */
public class Logged {
    static final int ROWS = 8, WIDTH = 1100;

    /** One row in 16 runs into the next, and so must conflict. */
    static long work(byte[] bytes, char[] chars, double[] reals, char[] alias, int row) {
        int from = row % ROWS * WIDTH + row % 5, to = from + WIDTH - (row % 16 == 3 ? -9 : 7 + row % 23);
        long sum = 0;
        for (int i = from; i < to; i++) reals[i] = reals[i + 1] * 0.5 + bytes[i];
        for (int i = to; i > from; i--) bytes[i] = (byte) (bytes[i - 1] + chars[i] + row);
        for (int i = from; i < to; i++) chars[i + 1] = (char) (alias[i] + i * row);
        for (int i = from, k = to; i < k; ) sum += chars[i] < chars[k] ? bytes[i++] : reals[k--];
        for (int i = from; i < to && chars[i] % 512 != 0; i += 2) sum += bytes[i]++;
        return sum;
    }

    public static void main(String[] args) {
        int length = (ROWS + 1) * WIDTH;
        byte[] bytes = new byte[length];
        char[] chars = new char[length];
        double[] reals = new double[length];
        long[] sums = new long[3000];
        for (int row = 0; row < sums.length; row++) sums[row] = work(bytes, chars, reals, chars, row);
        System.out.println(Arrays.hashCode(sums) + " " + Arrays.hashCode(reals));
    }
}
