import java.lang.ref.WeakReference;

/** What a method held while its loop ran in slices can be collected once the method drops it. */
public class Dropped {
    static final int TRIALS = 40;
    static WeakReference<int[]> weak;
    static long sink;
    static volatile int fence; // A child stops at a store to it.

    static int[] make() {
        fence++;
        int[] array = new int[100];
        weak = new WeakReference<>(array);
        return array;
    }

    /** Covers what make() left on the stack. */
    static void cover(long a, long b, long c, long d, long e, long f, long g, int depth) {
        if (depth > 0)
            cover(0, 0, 0, 0, 0, 0, 0, depth - 1);
    }

    /** Its locals are still unset at the collection, and lie where the loop's frame did. */
    static boolean collectWithUnsetLocals() {
        System.gc();
        long a = sink, b = a + 1, c = b + 1, d = c + 1;
        sink += d;
        return weak.get() == null;
    }

    static boolean isCollected(int turns, boolean hasUnsetLocals) {
        int[] held = make();
        fence++;
        cover(0, 0, 0, 0, 0, 0, 0, 8);
        fence++;
        long sum = 0;
        for (int i = 0; i < turns; i++)
            sum += i * 31 ^ i >> 3;
        sink += sum;
        held = null;
        if (hasUnsetLocals)
            return collectWithUnsetLocals();
        System.gc();
        return weak.get() == null;
    }

    public static void main(String[] args) {
        for (boolean hasUnsetLocals : new boolean[] {false, true}) {
            int kept = 0;
            for (int trial = 0; trial < TRIALS; trial++)
                kept += isCollected(2000, hasUnsetLocals) ? 0 : 1;
            // A conservative collector may keep some.
            System.out.println(args.length > 0 ? kept : kept < TRIALS / 2);
        }
    }
}
