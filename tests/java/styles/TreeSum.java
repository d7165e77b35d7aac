/** Both results meet on the operand stack, over a tree whose fields are final. */
public class TreeSum {
    final int value;
    final TreeSum left, right;

    TreeSum(int levels, int seed) {
        value = seed >>> 24;
        left = levels > 1 ? new TreeSum(levels - 1, seed * 69069 + 1) : null;
        right = levels > 1 ? new TreeSum(levels - 1, seed * 1664525 + 7) : null;
    }

    long sum(int salt) {
        if (left == null) return value ^ salt;
        return left.sum(salt) + right.sum(salt + value) + value;
    }

    public static void main(String[] args) {
        TreeSum tree = new TreeSum(args.length > 0 ? Integer.parseInt(args[0]) : 18, 3);
        long total = 0;
        for (int pass = 0; pass < 150; pass++) total += tree.sum(pass);
        System.out.println("total " + total);
    }
}
