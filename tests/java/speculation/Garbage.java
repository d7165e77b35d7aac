import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;

/** The collector runs while only a child holds an object, and results that are dead do die. */
public class Garbage {
    static final class Cell {
        final long[] digits = new long[20];
        Cell next;

        Cell(int n) { java.util.Arrays.fill(digits, n); }
    }

    static Cell shared = new Cell(0);
    static final Cell[] kept = new Cell[16];
    static long sink;

    static Cell churn(int n) {
        shared = new Cell(-n);
        for (int i = 0; i < 200; i++) sink += new Cell(i).digits[3];
        // This makes it collect. System.gc() would abort the children first.
        if (n % 16 == 0) sink += new byte[20 << 20].length;
        for (int i = 0; i < 200; i++) sink += new Cell(i).digits[5];
        return new Cell(n);
    }

    static void attach(int n) {
        Cell cell = new Cell(n);
        cell.next = churn(n);
        kept[n % kept.length] = new Cell(n * 3);
        kept[(n + 1) % kept.length] = cell;
        new Cell(1).next = churn(n + 1);
    }

    static List<WeakReference<Cell>> results() {
        List<WeakReference<Cell>> results = new ArrayList<>();
        for (int n = 1; n <= 100; n++) results.add(new WeakReference<>(churn(n)));
        return results;
    }

    public static void main(String[] args) {
        long hash = 0;
        for (int n = 0; n < 200; n++) {
            attach(n);
            for (Cell cell : kept) {
                if (cell != null) hash = hash * 31 + cell.digits[19] + (cell.next == null ? 0 : cell.next.digits[0]);
            }
        }
        System.out.println(hash + " " + sink + " " + shared.digits[0]);

        List<WeakReference<Cell>> results = results();
        System.gc();
        // A conservative collector may keep a few.
        System.out.println(results.stream().filter(result -> result.get() != null).count() < 5);
    }
}
