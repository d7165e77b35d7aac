/** A search that keeps count in shared fields: of its calls, its finds and their weight. */
public class Subsets {
    static long calls;
    int found;
    double weight;
    final int[] items;

    Subsets(int count) {
        items = new int[count];
        for (int i = 0; i < count; i++)
            items[i] = 1000 + (i * i * 7919 + i * 104729) % 9000;
    }

    int bound(int from, int room) {
        int sum = 0;
        for (int i = from; i < items.length; i++)
            sum += items[i] <= room ? items[i] : 0;
        return sum;
    }

    void search(int from, int room, int taken) {
        calls++;
        if (room == 0) {
            found++;
            weight += 1.0 / taken;
        } else if (room > 0 && bound(from, room) >= room) {
            search(from + 1, room - items[from], taken + 1);
            search(from + 1, room, taken);
        }
    }

    public static void main(String[] args) {
        Subsets subsets = new Subsets(args.length > 0 ? Integer.parseInt(args[0]) : 26);
        subsets.search(0, 2400 * subsets.items.length, 0);
        System.out.println(calls + " " + subsets.found + " " + subsets.weight);
    }
}
