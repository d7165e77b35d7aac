import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;

/** Counted loops, which are compiled for arguments that fit and then get some that do not. */
public class Ranges {
    static final int MAX = Integer.MAX_VALUE, MIN = Integer.MIN_VALUE, LENGTH = 40;
    static int[] shared;
    int[] field;
    int size;

    static void up(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i++) a[i] += b[i + shift];
    }

    static void upTo(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i <= to; i++) a[i - shift] = b[shift + i] + i;
    }

    static void down(int[] a, int[] b, int from, int to, int shift) {
        for (int i = to; i >= from; i--) a[i + shift] ^= b[i] + 1;
    }

    static void swapped(int[] a, int[] b, int from, int to, int shift) {
        for (int i = to; from < i; i -= 2) a[i - 1] += b[i + shift];
    }

    static void byThree(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i += 3) a[i + shift] += b[i + shift + 2];
    }

    static void wrongWay(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i--) {
            a[i + shift]++;
            if (i == 0 && shift == 0) break;
        }
    }

    static void endsEarly(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i++) {
            a[i] += shift + 1;
            if (i == LENGTH - 1) break;
        }
    }

    static void throwsMidway(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i++) a[i] = b[i] / (i + shift - LENGTH + 1);
    }

    static void skips(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i++) {
            a[i]++;
            i += shift;
            b[i]--;
        }
    }

    static void movesItsLimit(int[] a, int[] b, int from, int to, int shift) {
        for (int i = from; i < to; i++) {
            a[i] += to;
            to += shift;
        }
    }

    static void ofStatic(int[] a, int[] b, int from, int to, int shift) {
        shared = a;
        int[] next = shift == 0 ? a : new int[3];
        for (int i = from; i < to; i++) {
            shared[i] += i;
            shared = next;
        }
    }

    void ofFields(int from, int shift) {
        for (int i = from; i < size; i++) {
            field[i] += size;
            size += shift;
        }
    }

    static void ofFields(int[] a, int[] b, int from, int to, int shift) {
        OWNER.field = a;
        OWNER.size = to;
        OWNER.ofFields(from, shift);
    }

    interface Step { void take(int[] a, int i, int shift); }

    static final Step GROW = (a, i, shift) -> Ranges.OWNER.size += shift,
        TOUCH = (a, i, shift) -> a[i]++;

    /** The access in one of two inlined methods says nothing of the turns that call the other. */
    void ofTwoClasses(int[] a, int[] b, int from, int shift) {
        for (int i = from; i < size; i++) {
            (i < 4 || shift != 0 ? GROW : TOUCH).take(a, i, shift);
            b[i]++;
        }
    }

    static void ofTwoClasses(int[] a, int[] b, int from, int to, int shift) {
        OWNER.size = to;
        OWNER.ofTwoClasses(a, b, from, shift);
    }

    static void ofCast(int[] a, int[] b, int from, int to, int shift) {
        Object any = shift == 0 ? a : "text";
        for (int i = from; i < to; i++) ((int[]) any)[i]++;
    }

    static void nested(int[] a, int[] b, int from, int to, int shift) {
        for (int row = 0; row < 3; row++)
            for (int i = from; i < to; i++) a[row * shift + i] += b[row];
    }

    static int stopsShort(int[] a, int to) {
        int i = 0;
        for (; i < to; i++) if (a[i] == 0) break;
        return i;
    }

    static final Ranges OWNER = new Ranges();

    /** They are called by handles, so that each has a unit of its own, which every case enters. */
    static final String LOOPS = "up upTo down swapped byThree wrongWay endsEarly throwsMidway skips"
        + " movesItsLimit ofStatic ofFields ofTwoClasses ofCast nested";
    static final MethodType TYPE =
        MethodType.methodType(void.class, int[].class, int[].class, int.class, int.class, int.class);

    /** From, to and shift. With the last ones the index is in range, but the counter overflows. */
    static final int[][] CASES = {{0, 39, 0}, {0, 40, 0}, {0, 41, 0}, {-1, 5, 0}, {1, 40, 0},
        {2, 40, 0}, {0, 39, 1}, {0, 40, 1}, {0, 20, 2}, {0, 9, -1}, {5, 5, 0}, {90, 60, 0},
        {0, MAX, 0}, {MIN, 9, 0}, {MIN, MAX, 3}, {30, MAX, -25}, {MAX - 9, MAX, MIN + 10},
        {MAX - 4, MAX, MIN + 10}, {MIN, MIN + 9, MIN + 9}, {MIN, MIN + 1, MIN + 20}};

    static int[] fresh() {
        int[] a = new int[LENGTH];
        for (int i = 0; i < LENGTH; i++) a[i] = i * i + 1;
        return a;
    }

    static String attempt(MethodHandle loop, int[] a, int[] b, int[] with) throws Throwable {
        String outcome = "";
        try {
            loop.invokeExact(a, b, with[0], with[1], with[2]);
        } catch (RuntimeException e) {
            outcome = e.getClass() + (e instanceof IndexOutOfBoundsException ? e.getMessage() : "");
        }
        return outcome + " " + Arrays.hashCode(a) + " " + Arrays.hashCode(b);
    }

    public static void main(String[] args) throws Throwable {
        int warm = Integer.parseInt(args[0]);
        for (String name : LOOPS.split(" ")) {
            MethodHandle loop = MethodHandles.lookup().findStatic(Ranges.class, name, TYPE);
            int[] a = fresh(), b = fresh();
            for (int i = 0; i < warm; i++) loop.invokeExact(a, b, 3, 5 + i % 3, 0);
            for (int[] with : CASES) {
                System.out.println(attempt(loop, fresh(), fresh(), with));
                System.out.println(attempt(loop, a = fresh(), a, with));
            }
            System.out.println(attempt(loop, null, b, CASES[0]) + attempt(loop, null, null, CASES[10]));
        }
        for (int i = 0; i < 10 * warm; i++) stopsShort(new int[] {1, 1, 0}, i < warm ? 2 + i % 2 : 50);
    }
}
