/** Counters and sums that every call updates, beside every use that needs their values. */
public class Totals {
    static int small = Integer.MAX_VALUE - 5000;
    static long large = (1L << 32) - 5000;
    int left, right; // These two share a word.
    short narrow;
    byte flag;
    double sum;
    Object last;
    final long[] cells = new long[4];
    final int[] halves = new int[4];

    static int churn(int seed) {
        for (int i = 0; i < 20; i++)
            seed = seed * 1103515245 + 12345;
        return seed >>> 8;
    }

    long update(int kind, int seed) {
        int value = churn(seed);
        switch (kind) {
            case 0 -> small++;
            case 1 -> large += value;
            case 2 -> { left -= 3; right += value; }
            case 3 -> sum += 1.0 / (value + 1);
            case 4 -> { cells[1] -= value; halves[2]++; }
            case 5 -> { narrow++; flag ^= value; }
            case 6 -> { return ++small + large++; }
            case 7 -> { left++; right = left; left = value - left; }
            case 8 -> { if (++left % 64 == 0) left = value; }
            case 9 -> { halves[0]++; return value % 50 == 0 ? halves.clone()[0] : 0; }
            case 10 -> { Object before = last; last = new int[] {value}; return before == null ? 0 : 1; }
            default -> { small += small; small++; large -= 1; }
        }
        return value;
    }

    long halve(int kind, int from, int to) {
        if (to - from == 1)
            return update(kind, from);
        int middle = (from + to) / 2;
        return halve(kind, from, middle) * 31 + halve(kind, middle, to);
    }

    public static void main(String[] args) {
        Totals totals = new Totals();
        for (int kind = 0; kind < 12; kind++) {
            long hash = totals.halve(kind, 0, 3000);
            for (int i = 0; i < 3000; i++)
                hash += totals.update(kind, i);
            System.out.println(hash + " " + small + " " + large + " " + totals.left + " "
                + totals.right + " " + totals.narrow + " " + totals.flag + " " + totals.sum + " "
                + totals.cells[1] + " " + totals.halves[0] + " " + totals.halves[2]);
        }
    }
}
