import java.util.Arrays;
import java.util.stream.Collectors;

/**
 * A kernel for each cost of the simulator. Each uses only its own cost and those before it.
 * Usage: Costs ROUNDS NAME... prints each name with its mean time in nanoseconds.
 * A child's kernel follows a sleep, so that under --spmt=eager a child runs all of it.
 */
public class Costs {
    static final class Node {
        Node left, right;
        long value;
    }

    static final int[] SMALL = new int[1024];
    static final long[] LARGE = new long[160_000];
    static long sink;
    static Node kept;

    static long instruction() {
        int a = 1, b = 2;
        long c = 3;
        double d = 4;
        for (int i = 0; i < 2_000_000; i++) {
            a = a * 31 + i;
            b ^= i >>> 3;
            c += a;
            d = d * 0.5 + i;
            if ((i & 7) == 0) b++;
        }
        return a + b + c + (long) d;
    }

    static long access(int[] array, Node node) {
        for (int i = 0; i < 1_000_000; i++) {
            array[i & 1023] += array[i + 7 & 1023];
            node.value += i;
        }
        return node.value;
    }

    static int fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    static long natives() {
        double sum = 0;
        for (int i = 1; i < 500_000; i++) sum += Math.log(i) + Math.exp(1.0 / i);
        return (long) sum;
    }

    static long copy() {
        for (int i = 0; i < 500; i++) System.arraycopy(LARGE, 0, LARGE, 80_000, 80_000);
        return 0;
    }

    static Node tree(int depth) {
        Node node = new Node();
        if (depth > 0) {
            node.left = tree(depth - 1);
            node.right = tree(depth - 1);
        }
        return node;
    }

    static long collect() {
        System.gc();
        return 0;
    }

    static long allocate(int nodes) {
        for (int i = 0; i < nodes; i++) kept = new Node();
        return 0;
    }

    static long link() {
        return String.format("%5.2f %s", 1.5, Arrays.stream("a b c".split("\\s+"))
            .map(String::toUpperCase).collect(Collectors.toList())).length();
    }

    static int pause(int milliseconds) throws InterruptedException {
        Thread.sleep(milliseconds);
        return milliseconds;
    }

    /** Each ends at System.nanoTime(), where a child stops. */
    static long inChild(String name) throws InterruptedException {
        long x = 0;
        switch (name) {
            case "child_access", "buffered_access" -> {
                boolean isOwn = name.equals("child_access");
                pause(20);
                int[] array = isOwn ? new int[1024] : SMALL;
                long[] cell = isOwn ? new long[1] : LARGE;
                for (int i = 0; i < 200_000; i++) {
                    array[i & 1023] += array[i + 7 & 1023];
                    cell[0] += i;
                }
            }
            case "buffered_line" -> {
                long[] array = LARGE;
                pause(5);
                for (int i = 0; i < array.length; i += 8) x += array[i];
            }
            case "watched" -> {
                int unknown = pause(10), a = 1, b = 2;
                for (int i = 0; i < 200_000; i++) {
                    a = a * 31 + i;
                    b ^= i >>> 3;
                }
                x = unknown + a + b;
            }
            default -> {
                x = pause(2);
                for (int i = 0; i < 400; i++) x = x * 3 + 1;
            }
        }
        System.nanoTime();
        return x;
    }

    static long run(String name) throws InterruptedException {
        return switch (name) {
            case "instruction" -> instruction();
            case "access" -> access(SMALL, new Node());
            case "call" -> fibonacci(30);
            case "native" -> natives();
            case "copied_byte" -> copy();
            case "collected_byte" -> collect();
            case "allocated_byte" -> allocate(1_000_000);
            case "fresh_byte" -> allocate(300_000);
            case "link" -> link();
            default -> inChild(name);
        };
    }

    public static void main(String[] arguments) throws InterruptedException {
        int rounds = Integer.parseInt(arguments[0]);
        long[] totals = new long[arguments.length];
        for (int round = 0; round < rounds; round++) {
            for (int i = 1; i < arguments.length; i++) {
                kept = arguments[i].equals("collected_byte") ? tree(18) : null;
                long start = System.nanoTime();
                sink += run(arguments[i]);
                totals[i] += System.nanoTime() - start;
            }
        }
        for (int i = 1; i < arguments.length; i++) {
            System.out.print(arguments[i]);
            System.out.print(' ');
            System.out.println(totals[i] / rounds);
        }
    }
}
