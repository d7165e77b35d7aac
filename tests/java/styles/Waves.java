import java.util.Enumeration;
import java.util.Random;

/** Very short calls over a two-sided graph, in a loop whose cursor is an Enumeration. */
public class Waves {
    static final class Node {
        double value;
        Node next;
        Node[] sources;
        double[] weights;

        void relax() {
            for (int i = 0; i < sources.length; i++) value -= weights[i] * sources[i].value;
        }

        Enumeration<Node> onward() {
            return new Enumeration<>() {
                Node cursor = Node.this;

                public boolean hasMoreElements() { return cursor != null; }

                public Node nextElement() {
                    Node node = cursor;
                    cursor = node.next;
                    return node;
                }
            };
        }
    }

    static Node[] side(int size, Random random) {
        Node[] nodes = new Node[size];
        for (int i = size - 1; i >= 0; i--) {
            nodes[i] = new Node();
            nodes[i].value = random.nextDouble();
            if (i + 1 < size) nodes[i].next = nodes[i + 1];
        }
        return nodes;
    }

    static void connect(Node node, Node[] others, int seed) {
        node.sources = new Node[200];
        node.weights = new double[200];
        for (int i = 0; i < node.sources.length; i++) {
            seed = seed * 1664525 + 1013904223;
            node.sources[i] = others[(seed >>> 8) % others.length];
            node.weights[i] = (seed & 255) / 30000.0;
        }
    }

    static void sweep(Node first) {
        for (Enumeration<Node> nodes = first.onward(); nodes.hasMoreElements(); ) nodes.nextElement().relax();
    }

    public static void main(String[] args) {
        int size = args.length > 0 ? Integer.parseInt(args[0]) : 2000;
        Random random = new Random(3);
        Node[] electric = side(size, random), magnetic = side(size, random);
        for (int i = 0; i < size; i++) {
            connect(electric[i], magnetic, i);
            connect(magnetic[i], electric, ~i);
        }
        for (int step = 0; step < 80; step++) {
            sweep(electric[0]);
            sweep(magnetic[0]);
        }
        System.out.println("field " + electric[0].value + " " + magnetic[size - 1].value);
    }
}
