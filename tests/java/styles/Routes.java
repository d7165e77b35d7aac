import java.util.Arrays;
import java.util.PriorityQueue;

/** A search from each town, with scratch fields, a result object, a null test and a new best. */
public class Routes {
    record Reach(int town, long total) {}

    record Entry(int town, int distance) implements Comparable<Entry> {
        public int compareTo(Entry other) { return Integer.compare(distance, other.distance); }
    }

    private final int[][] roads;
    private final int[] distances;

    Routes(int towns) {
        roads = new int[towns][6];
        distances = new int[towns];
        int state = 9;
        for (int[] from : roads) {
            for (int i = 0; i < from.length; i++) from[i] = ((state = state * 1664525 + 1013904223) >>> 8) % towns;
        }
    }

    Reach reach(int start) {
        Arrays.fill(distances, Integer.MAX_VALUE);
        distances[start] = 0;
        PriorityQueue<Entry> waiting = new PriorityQueue<>();
        waiting.add(new Entry(start, 0));
        long total = 0;
        for (Entry entry; (entry = waiting.poll()) != null; ) {
            if (entry.distance() > distances[entry.town()]) continue;
            total += entry.distance();
            for (int next : roads[entry.town()]) {
                int distance = entry.distance() + 1 + (entry.town() ^ next) % 97;
                if (distance < distances[next]) {
                    distances[next] = distance;
                    waiting.add(new Entry(next, distance));
                }
            }
        }
        return total == 0 ? null : new Reach(start, total);
    }

    public static void main(String[] args) {
        int towns = args.length > 0 ? Integer.parseInt(args[0]) : 500;
        Routes routes = new Routes(towns);
        Reach best = new Reach(-1, Long.MAX_VALUE);
        for (int town = 0; town < towns; town++) {
            Reach reach = routes.reach(town);
            if (reach != null && reach.total() < best.total()) best = reach;
        }
        System.out.println("most central " + best);
    }
}
