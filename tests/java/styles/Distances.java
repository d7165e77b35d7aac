import java.util.Arrays;

/** Nested loops with no call in them: shortest paths between all pairs, then ranks by iteration. */
public class Distances {
    public static void main(String[] args) {
        int n = args.length > 0 ? Integer.parseInt(args[0]) : 400;
        int[][] distance = new int[n][n];
        long seed = 7;
        for (int i = 0; i < n; i++) {
            Arrays.fill(distance[i], 1 << 20);
            distance[i][i] = 0;
            for (int edge = 0; edge < 6; edge++) {
                seed = seed * 6364136223846793005L + 1442695040888963407L;
                int j = (int) ((seed >>> 33) % n);
                distance[i][j] = Math.min(distance[i][j], 1 + (int) (seed >>> 58));
            }
        }

        for (int k = 0; k < n; k++) {
            int[] through = distance[k];
            for (int i = 0; i < n; i++) {
                int[] row = distance[i];
                int first = row[k];
                for (int j = 0; j < n; j++) {
                    if (first + through[j] < row[j])
                        row[j] = first + through[j];
                }
            }
        }

        double[] rank = new double[n];
        Arrays.fill(rank, 1.0 / n);
        for (int round = 0; round < 100; round++) {
            double[] next = new double[n];
            for (int i = 0; i < n; i++) {
                double pull = 0, weight = 0;
                for (int j = 0; j < n; j++) {
                    double closeness = 1.0 / (1 + distance[i][j]);
                    pull += closeness * closeness * rank[j];
                    weight += closeness * closeness;
                }
                next[i] = 0.1 * (i % 7) / n + 0.9 * pull / weight;
            }
            rank = next;
        }
        System.out.println(Arrays.deepHashCode(distance) + " " + Arrays.hashCode(rank));
    }
}
