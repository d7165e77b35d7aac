import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** The methods of strings and arrays that compiled code does itself, at every length and place. */
public class Bulk {
    static final int ROWS = 4, WIDTH = 300;
    static final byte[][] BYTES = new byte[ROWS][WIDTH];
    static final char[][] CHARS = new char[ROWS][WIDTH];
    static final long[][] LONGS = new long[ROWS][WIDTH];
    static final float[][] FLOATS = new float[ROWS][WIDTH];
    static final String[] TEXTS = new String[ROWS];

    static long strings(int turn) {
        int length = turn * 7 % WIDTH + 1, at = turn * 13 % length;
        char[] chars = CHARS[turn % ROWS];
        Arrays.fill(chars, 'a');
        chars[at] = turn % 11 == 0 ? '\u20ac' : (char) (turn % 256);
        String text = new String(chars, turn % 2, length - turn % 2), old = TEXTS[turn % ROWS];
        chars[turn * 5 % length] += turn % 3;
        String other = TEXTS[turn % ROWS] = new String(chars, turn % 2, length - turn % 2);
        other.getChars(0, other.length() / 2, chars, at / 2);
        long sum = text.hashCode() + Arrays.hashCode(chars);
        sum = sum * 31 + text.compareTo(other) + 7 * old.compareTo(text) + (text.equals(other) ? 9 : 0);
        sum = sum * 31 + old.indexOf(turn % 260 - 2, turn % 9) + 7 * text.indexOf(turn % 256);
        sum = sum * 31 + text.indexOf(other.substring(at / 2, at), turn % 5 - 1) + 7 * old.indexOf("aab");
        sum = sum * 31 + new StringBuilder("\u20ac").append(old).toString().substring(1).hashCode();
        return sum * 31 + text.getBytes(StandardCharsets.UTF_8).length;
    }

    static long arrays(int turn) {
        int from = turn * 17 % WIDTH, to = from + turn * 3 % (WIDTH - from + 1);
        byte[] bytes = BYTES[turn % ROWS];
        long[] longs = LONGS[turn % ROWS];
        long sum = bytes[from];
        Arrays.fill(bytes, from, to, (byte) (turn % 9 == 0 ? -turn : 1));
        Arrays.fill(longs, from, to, turn % 7 == 0 ? -1L << turn : 5);
        Arrays.fill(FLOATS[turn % ROWS], from, to, turn * -0.5f);
        sum = sum * 31 + Arrays.mismatch(bytes, from, to, bytes, 0, to - from);
        sum = sum * 31 + Arrays.mismatch(longs, from, to, longs, 0, to - from);
        sum = sum * 31 + Arrays.compare(longs, longs.clone()) + (Arrays.equals(bytes, BYTES[0]) ? 3 : 0);
        sum = sum * 31 + new String(bytes, from, to - from, StandardCharsets.UTF_8).hashCode();
        try {
            Arrays.fill(turn % 97 == 96 ? null : longs, turn % 89 == 88 ? -1 : from,
                turn % 83 == 82 ? WIDTH + 1 : turn % 79 == 78 ? from - 1 : from, 0);
        } catch (RuntimeException e) {
            sum += e.getClass().getName().hashCode();
        }
        return sum + Arrays.hashCode(FLOATS[turn % ROWS]);
    }

    public static void main(String[] args) {
        Arrays.fill(TEXTS, "");
        long[] sums = new long[6000];
        for (int turn = 0; turn < sums.length; turn++) sums[turn] = strings(turn) ^ arrays(turn);
        System.out.println(Arrays.hashCode(sums));
    }
}
