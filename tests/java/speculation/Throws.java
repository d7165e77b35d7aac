import java.util.Arrays;

/** Exceptions through fork points, finally blocks, monitors, and traces that children come to. */
public class Throws {
    static final StringBuilder log = new StringBuilder();
    static int sink;

    static int work(int n) {
        for (int i = 0; i < 400; i++) sink += i ^ n;
        if (n % 7 == 3) throw new IllegalArgumentException("seven " + n);
        return n % 5;
    }

    static synchronized int locked(int n) {
        return work(n) + work(n + 1);
    }

    static int nest(int depth, int n) {
        if (depth == 0) return locked(n);
        try {
            int result = nest(depth - 1, n);
            log.append('r');
            return 60 / result + nest(depth - 1, n + 2);
        } catch (ArithmeticException e) {
            if (depth % 2 == 0) throw e;
            log.append(Arrays.toString(e.getStackTrace()));
            return work(n + 4);
        } finally {
            log.append(depth);
        }
    }

    static int overflow(int depth) {
        int below = overflow(depth + 1);
        sink++;
        return below + 1;
    }

    public static void main(String[] args) {
        for (int n = 0; n < 400; n++) {
            try {
                log.append(nest(n % 4, n));
            } catch (RuntimeException e) {
                log.append(e).append(Arrays.toString(e.getStackTrace()));
            }
            log.append(Thread.holdsLock(Throws.class));
        }
        System.out.println(log.length() + " " + log.toString().hashCode() + " " + sink);
        try {
            overflow(0);
        } catch (StackOverflowError e) {
            System.out.println("overflowed, and " + sink);
        }
        nest(2, 3);
    }
}
