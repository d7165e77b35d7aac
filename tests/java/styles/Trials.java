import java.util.Arrays;
import java.util.Random;

/** Makes an object for each trial, runs it, and then reads what it has left in its fields. */
public class Trials {
    static final class Walk {
        final Random random;
        int furthest, returns;

        Walk(long seed) {
            random = new Random(seed);
        }

        void run(int steps) {
            int x = 0, y = 0;
            for (int step = 0; step < steps; step++) {
                x += random.nextInt(3) - 1;
                y += random.nextInt(3) - 1;
                furthest = Math.max(furthest, Math.abs(x) + Math.abs(y));
                if (x == 0 && y == 0)
                    returns++;
            }
        }
    }

    public static void main(String[] args) {
        int[] scores = new int[args.length > 0 ? Integer.parseInt(args[0]) : 1500];
        for (int trial = 0; trial < scores.length; trial++) {
            Walk walk = new Walk(trial);
            walk.run(1000);
            scores[trial] = walk.returns > 2 ? walk.furthest : -walk.furthest;
        }
        System.out.println("hash " + Arrays.hashCode(scores));
    }
}
