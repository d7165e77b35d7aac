import java.util.ArrayList;
import java.util.List;

/** Long calls that hand back their receiver, an argument or a field, which is then written to. */
public class Meshes {
    interface Surface {
        Surface smooth(int passes);

        double[] heights();

        double[] slopes(double[] into);

        void mark(int label);
    }

    static final class Strip implements Surface {
        private final double[] heights = new double[64];
        private int label;

        Strip(int seed) {
            for (int i = 0; i < heights.length; i++) heights[i] = (seed = seed * 1664525 + 1013904223) >>> 20;
        }

        public Surface smooth(int passes) {
            for (int pass = 0; pass < passes; pass++) {
                for (int i = 1; i < heights.length - 1; i++) heights[i] = (heights[i - 1] + 2 * heights[i] + heights[i + 1]) / 4;
            }
            return this;
        }

        public double[] heights() {
            smooth(150);
            return heights;
        }

        public double[] slopes(double[] into) {
            smooth(150);
            for (int i = 1; i < heights.length; i++) into[i] = heights[i] - heights[i - 1];
            return into;
        }

        public void mark(int label) { this.label = label; }
    }

    public static void main(String[] args) {
        List<Strip> strips = new ArrayList<>();
        for (int i = args.length > 0 ? Integer.parseInt(args[0]) : 2000; i > 0; i--) strips.add(new Strip(i));
        double[][] slopes = new double[strips.size()][64];
        for (int i = 0; i < strips.size(); i++) strips.get(i).smooth(150).mark(i);
        for (Surface strip : strips) strip.heights()[0] = 0;
        for (int i = 0; i < strips.size(); i++) strips.get(i).slopes(slopes[i])[0] = i;
        double total = 0;
        for (int i = 0; i < strips.size(); i++) total += slopes[i][0] + slopes[i][9] + strips.get(i).label;
        System.out.println("total " + total);
    }
}
