import java.util.ArrayList;
import java.util.List;

/**
 * Each continuation misbehaves on the state that it sees during the call, and is harmless on the
 * state that the call leaves.
 */
public class Runaways {
    static final class Untouched {
        static int value = 1;

        static {
            System.out.println("initialised by a child");
        }
    }

    static boolean settled = true;
    static int divisor = 1, length = 1, index;
    static Object thing = "text";
    static int[] row = {7};
    static long sink;

    static void upsetThenSettle() {
        settled = false;
        divisor = 0;
        length = Integer.MAX_VALUE - 8;
        index = -5;
        thing = row;
        int[] kept = row;
        row = null;
        for (int i = 0; i < 3000; i++) sink += i;
        row = kept;
        thing = "text";
        index = 0;
        length = divisor = 1;
        settled = true;
    }

    static int recurse(int depth) {
        return settled ? depth : recurse(depth + 1) + 1;
    }

    static int misbehave(int how) {
        upsetThenSettle();
        switch (how) {
            case 0:
                while (!settled) how++;
                return how;
            case 1:
                return recurse(0);
            case 2:
                List<long[]> hoard = new ArrayList<>();
                while (!settled) hoard.add(new long[1000]);
                return hoard.size();
            case 3:
                return new long[length].length;
            case 4:
                return 100 / divisor;
            case 5:
                return row[index];
            case 6:
                return ((String) thing).length();
            case 7:
                if (!settled) System.exit(3);
                return 7;
            case 8:
                if (!settled) System.out.println("printed by a child");
                return 8;
            case 9:
                return settled ? 9 : Untouched.value;
            case 10:
                return new int[2][index].length;
            default:
                if (!settled) throw new IllegalStateException("thrown by a child");
                return 11;
        }
    }

    public static void main(String[] args) {
        long total = 0;
        for (int round = 0; round < 600; round++) total = total * 31 + misbehave(round % 12);
        System.out.println(total);
    }
}
