import java.util.function.LongSupplier;

/** Nested loops, which may run as calls, with every way into one and out of it. */
public class Loops {
    static final int[][] grid = new int[60][50];
    static int depth;

    static long mix(long hash, long value) {
        return (hash ^ value) * 0x100000001b3L + 1;
    }

    static long results() {
        long total = 0;
        int last = -1;
        for (int i = 0; i < grid.length; i++) {
            double sum = 0;
            int largest = 0, j;
            String label = "none";
            for (j = 0; j < i % 50; j++) {
                sum += grid[i][j] * 0.5;
                if (grid[i][j] > largest) {
                    largest = grid[i][j];
                    label = j % 2 == 0 ? "even" : "odd";
                    last = j;
                }
            }
            total += (long) sum + largest + j;
            if (i % 8 == 0)
                total = mix(total, label.length() + last);
        }
        return total;
    }

    static long exits(int wanted) {
        long hash = 0;
        rows:
        for (int i = 0; i < grid.length; i++) {
            int j = 0;
            while (j < 50) {
                int k = 0;
                do {
                    int value = grid[i][(j + k) % 50];
                    hash = hash * 31 + value;
                    if (value == wanted)
                        return hash + k;
                    if (value % 499 == 0)
                        continue rows;
                    if (value % 97 == 0)
                        break;
                    if (value == 3 * wanted)
                        break rows;
                } while (++k < 4);
                j += k + 1;
            }
            while (j > 40)
                hash += j--;
        }
        return hash;
    }

    /** The innermost loop jumps straight to the middle one's start, and so ends after it. */
    static long overlapping(int round) {
        long sum = 0;
        int j, k;
        for (int i = 0; i < 20; i++) {
            j = 0;
            while (j++ < 4) {
                k = 0;
                while (k++ < round)
                    sum += k ^ i;
            }
        }
        return sum;
    }

    static synchronized long locked(int wanted) {
        long hash = 0;
        for (int[] row : grid) {
            for (int value : row) {
                if (value == wanted)
                    return hash + (Thread.holdsLock(Loops.class) ? 1 : 0);
                synchronized (row) {
                    hash += value;
                }
            }
        }
        return hash;
    }

    static int refuse(int value) {
        if (value % 211 == 0)
            throw new IllegalStateException();
        return value;
    }

    static long exceptions() {
        long hash = 0;
        for (int i = 0; i < grid.length; i++) {
            int seen = -1; // Only the handler reads it.
            try {
                for (int j = 0; j < 49 + i % 3; j++) {
                    seen = j;
                    try {
                        hash += 1000 / (grid[i][j] % 40);
                    } catch (ArithmeticException e) {
                        hash = mix(hash, j);
                    }
                    hash += refuse(grid[i][j]);
                }
            } catch (RuntimeException e) {
                hash = mix(hash, seen);
                if (e instanceof IndexOutOfBoundsException)
                    continue; // HotSpot's compiler may leave its trace out.
                for (StackTraceElement place : e.getStackTrace())
                    hash = mix(hash, place.getMethodName().hashCode() + place.getLineNumber());
            }
        }
        return hash;
    }

    static long onOperands() {
        long hash = 0;
        for (int i = 0; i < grid.length; i++) {
            hash = hash * 3 + switch (i % 2) {
                case 0 -> i;
                default -> {
                    int sum = 0;
                    for (int value : grid[i])
                        sum += value;
                    yield sum;
                }
            };
        }
        return hash;
    }

    static long callsAndLambdas() {
        long total = 0;
        for (int i = 0; i < grid.length; i++) {
            long pending = mix(i, grid[i][0]);
            for (int j = 0; j < 50; j++) {
                int value = grid[i][j];
                LongSupplier supplier = () -> mix(value, 1);
                total += supplier.getAsLong() + (j == 20 ? pending : 0);
                grid[i][j] = (value * 5 + j) % 10007;
            }
        }
        return total;
    }

    static void sink(int width) {
        depth++;
        for (int i = 0; i < width; i++) {
            for (int j = 0; j < width; j++)
                sink(width);
        }
    }

    static int deepest() {
        depth = 0;
        try {
            sink(2);
        } catch (StackOverflowError e) {
            return depth;
        }
        return -1;
    }

    public static void main(String[] args) {
        for (int i = 0; i < grid.length; i++) {
            for (int j = 0; j < 50; j++)
                grid[i][j] = (int) (mix(i * 977, j) >>> 20) % 10007;
        }
        if (args.length > 0) {
            // How deep the stack goes is the VM's own business, but not the mode's.
            System.out.println(deepest() + " " + deepest() + " " + deepest());
            return;
        }
        for (int round = 0; round < 40; round++) {
            int wanted = grid[round + 10][round];
            System.out.println(results() + " " + exits(wanted) + " " + locked(wanted) + " "
                + exceptions() + " " + onOperands() + " " + callsAndLambdas() + " "
                + overlapping(round));
        }
        System.out.println(Thread.holdsLock(Loops.class));
    }
}
