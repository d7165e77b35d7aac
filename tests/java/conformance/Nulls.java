import java.util.List;
import java.util.function.Function;

/** The messages of NullPointerException. It is run both with and without names of locals. */
public class Nulls {
    static Nulls shared;
    static int[][] table = new int[3][];
    Nulls next;
    Nulls[] many;
    long wide;
    int index = 1;

    static Nulls none(String text, Object[] objects, StringBuilder builder, int number) { return null; }
    Nulls self() { return this; }
    void take(long a, double b, List<String> c) { }

    void parameters(long first, Nulls second, Nulls third, int which) {
        if (which == 0) second.wide = first;
        if (which == 1) next.next = third;
        third = second;
        if (which == 2) third.take(1, 2, null);
        for (int i = 0; i < 2; i++) table[i][which]++;
    }

    static int assignedOnOneBranch(Nulls value, boolean assigns) {
        if (assigns) value = shared;
        else shared = null;
        return value.index;
    }

    public static void main(String[] args) {
        Nulls some = new Nulls(), ring = new Nulls();
        ring.next = ring;
        ring.many = new Nulls[200];
        for (int i = 0; i < 4; i++) {
            int which = i;
            Show.effect(() -> some.parameters(1, null, null, which));
        }
        Show.value(() -> assignedOnOneBranch(null, false));
        Show.value(() -> shared.next);
        Show.value(() -> some.next.wide);
        Show.value(() -> some.many.length);
        Show.value(() -> some.self().many[0]);
        Show.value(() -> ring.many[ring.index].self());
        Show.value(() -> ring.many[150].index++);
        Show.value(() -> ring.many[ring.index + 1].wide += 2);
        Show.value(() -> ring.many["x".length()].hashCode());
        Show.value(() -> ring.next.next.next.next.next.next.many[7].next);
        Show.value(() -> none("", null, null, 0).next);
        Show.value(() -> ((String) (Object) shared).concat("x"));
        Show.value(() -> ((StringBuilder) null).append("x"));
        Show.value(() -> ((List<?>) null).size());
        Show.value(() -> (args.length > 0 ? some.next : shared).next);
        Show.value(() -> { Integer boxed = null; return boxed + 1; });
        Show.value(() -> { byte[] a = null; return a[0]; });
        Show.value(() -> { char[] a = null; return a[0] = 'c'; });
        Show.value(() -> { double[] a = null; return a[0] = 1; });
        Show.value(() -> { long[] a = null; return a[0]++; });
        Show.value(() -> { short[] a = null; return a.clone(); });
        Show.value(() -> { Object[] a = null; return a[0] = a; });
        Show.value(() -> { synchronized (shared) { return 1; } });
        Show.value(() -> { throw null; });
        Show.value(() -> { throw new NullPointerException(); });
        Show.value(() -> { try { return 1 / args.length; } catch (ArithmeticException e) { return e.getCause().toString(); } });
        Show.value(() -> { switch (System.getProperty("absent")) { default: return 1; } });
        Show.value(() -> ((Function<String, Integer>) String::length).apply(null));
    }
}
