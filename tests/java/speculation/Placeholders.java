import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** Every use that a child can make of a result that it does not have. */
public class Placeholders {
    static class Box {
        byte small;
        long value;
        Box next;

        long worth() { return value; }
    }

    static final class Gilded extends Box {
        long worth() { return 2 * value; }
    }

    record Pair(Object first, double second) {}

    static final double[] ODD = {0.0, 0.0, 0.0, -0.0, Double.NaN, 1.5, 0.0, Double.NEGATIVE_INFINITY};
    static final Box SHARED = new Box();
    static short total;
    static long hash;

    static int dawdle(int n) {
        int state = n;
        for (int i = 0; i < 300; i++) state = state * 1664525 + 1013904223;
        return n;
    }

    static double odd(int n) { return ODD[dawdle(n) / 5 % ODD.length]; }

    static Box box(int n) {
        if (dawdle(n) % 23 == 0) return null;
        if (n % 11 == 0) return SHARED;
        Box box = n % 17 == 0 ? new Gilded() : new Box();
        box.small = (byte) (n * 37);
        box.value = n;
        return box;
    }

    static Object thing(int n) { return dawdle(n) % 13 == 0 ? (Object) n : "s" + n % 3; }

    static void note(long value) { hash = hash * 31 + value; }

    static void floats(int n) {
        double d = odd(n);
        note(Double.doubleToLongBits(1 / d));
        note(d < 0 ? 1 : d >= 0 ? 2 : 3);
        note((long) Math.max(odd(n + 1), -0.0) + Float.floatToIntBits((float) Math.min(odd(n + 2), d)));
        note(new Pair(null, odd(n + 3)).hashCode());
    }

    static void ints(int n, int[] counts, byte[] bytes) {
        counts[dawdle(n) % counts.length]++;
        bytes[n % 8] = (byte) (dawdle(n) * 99);
        note(bytes[n % 8] + bytes[(n + 7) % 8]);
        total += dawdle(n) * 1000;
        note(total);
        note(new int[dawdle(n) / 100].length);
        switch (dawdle(n) / 50 % 3) {
            case 0: note(5); break;
            case 1: note(7); break;
            default:
        }
        note(1000 / (dawdle(n) % 19));
    }

    static void references(int n, List<Object> list, Object[] strings) {
        list.add(box(n));
        Box box = box(n);
        SHARED.value++;
        if (box != null) note(box.value + box.small + box.worth());
        note(box == box(n) ? 1 : 0);
        Box holder = new Box();
        holder.next = box(n + 1);
        note(holder.next instanceof Gilded ? 1 : 0);
        note(box(n + 2).worth());
        strings[n % strings.length] = thing(n);
        note(((String) thing(n + 1)).length());
    }

    public static void main(String[] args) {
        int[] counts = new int[7];
        byte[] bytes = new byte[8];
        List<Object> list = new ArrayList<>();
        Object[] strings = new String[5];
        for (int n = 0; n < 1500; n++) {
            floats(n);
            try {
                ints(n, counts, bytes);
                references(n, list, strings);
            } catch (RuntimeException e) {
                note(e.getClass().getName().hashCode() + e.getStackTrace()[0].getLineNumber());
            }
        }
        Map<Object, Object> distinct = new IdentityHashMap<>();
        for (Object element : list) distinct.put(element, element);
        System.out.println(hash + " " + distinct.size() + " " + Arrays.toString(counts) + Arrays.toString(strings));
    }
}
