import java.util.*;
import java.util.function.IntUnaryOperator;

/**
 * The state and the helpers that a generated program works with. Run it with the first seed and the
 * number of programs: it prints what each one prints, and a digest of all that it leaves behind.
 */
public abstract class World {
    static class Node implements Cloneable {
        int i; long j; double d; byte b; char c;
        Node next = this;
        int[] values = new int[8];

        Node(int i) { this.i = i; }
        int weigh(int by) { return i * by + b; }

        Node copy() {
            try {
                return (Node) clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }

    static class Twin extends Node {
        final int born;

        Twin(int i, Node other) {
            super(i);
            next = other;
            values = other.values;
            born = other.weigh(i);
        }

        int weigh(int by) { return born + i++; }
    }

    record Pair(int first, long second) { }

    static class Trouble extends RuntimeException {
        Trouble(int code) { super("trouble " + code); }
    }

    static int count;
    static long total;
    static double level;
    volatile int flag;
    int prints;
    Node root = new Twin(1, new Node(2));
    int[] table = root.values;
    final Node[] nodes = {root, root.next, new Node(3), new Twin(4, root), root, new Node(5), new Twin(6, new Node(7)), new Node(8)};
    final byte[] bytes = new byte[8];
    final short[] shorts = new short[8];
    final long[] longs = new long[8];
    final double[] doubles = new double[8];
    final List<Node> list = new ArrayList<>();
    final Map<Integer, Long> map = new HashMap<>();
    final StringBuilder text = new StringBuilder();

    abstract long turn(int i, Node n);

    static int apply(IntUnaryOperator function, int value) { return function.applyAsInt(value); }

    /** Long enough for a child to get somewhere meanwhile. */
    static long churn(long value) {
        for (int i = 0; i < 200; i++) value = (value ^ value >>> 29) * 0x9E3779B97F4A7C15L + i;
        return value;
    }

    static int announce(String event) {
        System.out.println(event + " at " + count + " " + total);
        return count++;
    }

    /** The message, and the top of the stack trace. */
    static int describe(RuntimeException thrown) {
        StackTraceElement[] trace = thrown.getStackTrace();
        return Objects.hash(thrown.toString(), trace.length, trace[0].getLineNumber(), trace[1].getLineNumber());
    }

    static int digest(Node node, int depth) {
        if (node == null || depth == 0) return 0;
        return Objects.hash(node.i, node.j, node.d, node.b, node.c, node.next == node, Arrays.hashCode(node.values), digest(node.next, depth - 1));
    }

    String run() {
        count = 0;
        total = 0;
        level = 0;
        long[] results = new long[nodes.length];
        for (int i = 0; i < results.length; i++) results[i] = turn(i, nodes[i]);
        list.addAll(Arrays.asList(nodes));
        list.add(root);
        int heap = 0;
        for (Node node : list) heap = 31 * heap + digest(node, 4) + list.indexOf(node);
        return Arrays.hashCode(results) + " " + heap + " " + Objects.hash(count, total, level, flag, map, text.toString())
            + " " + Arrays.deepHashCode(new Object[] {table, bytes, shorts, longs, doubles});
    }

    public static void main(String[] args) throws Exception {
        long first = Long.parseLong(args[0]);
        for (long seed = first; seed < first + Long.parseLong(args[1]); seed++)
            System.out.println("P" + seed + " " + ((World) Class.forName("P" + seed).getDeclaredConstructor().newInstance()).run());
    }
}
