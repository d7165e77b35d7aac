import java.util.concurrent.atomic.AtomicInteger;

/** Threads of the program's own: locks, volatiles and final fields keep their promises. */
public class Threads {
    static final class Frozen {
        final int[] digits;
        final int check;

        Frozen(int n) {
            digits = new int[40];
            check = fill(digits, n);
            digits[39] = n;
            racy = null;
        }
    }

    static Frozen racy;
    static int counter, message;
    static volatile int turn;
    static volatile boolean done;
    static final AtomicInteger broken = new AtomicInteger();

    static int dawdle(int n) {
        for (int i = 0; i < 200; i++) n = n * 1664525 + 1013904223;
        return n >>> 20;
    }

    static int fill(int[] digits, int n) {
        for (int i = 0; i < digits.length - 1; i++) digits[i] = n;
        dawdle(n);
        return n;
    }

    static void count(int n) {
        int amount = dawdle(n);
        synchronized (Threads.class) {
            int before = counter;
            dawdle(n);
            counter = before + amount;
        }
    }

    static void converse(int side) {
        for (int n = side; n < 400; n += 2) {
            while (turn != n) Thread.yield();
            if (message != dawdle(n)) broken.incrementAndGet();
            message = dawdle(n + 1);
            turn = n + 1;
        }
    }

    static void watch() {
        while (!done) {
            Frozen seen = racy;
            if (seen != null && (seen.check == 0 || seen.digits[39] != seen.check)) broken.incrementAndGet();
        }
    }

    static void inParallel(Runnable first, Runnable second) throws InterruptedException {
        Thread thread = new Thread(first);
        thread.start();
        second.run();
        thread.join();
    }

    public static void main(String[] args) throws InterruptedException {
        Runnable counting = () -> {
            for (int n = 0; n < 2000; n++) count(n);
        };
        inParallel(counting, counting);
        message = dawdle(0);
        inParallel(() -> converse(0), () -> converse(1));
        inParallel(Threads::watch, () -> {
            for (int n = 1; n < 2000; n++) {
                racy = new Frozen(n);
                dawdle(n);
            }
            done = true;
        });
        System.out.println(counter + " " + message + ", " + broken + " broken");
    }
}
