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

    static int reject(int n) {
        if (n % 3 == 0) throw new UnsupportedOperationException("three");
        if (n % 3 == 1) throw new IllegalStateException("one");
        return n;
    }

    /** Nothing here is shared, so a child can make, throw and catch all of it. */
    static Throwable survive(int n) {
        for (int i = 0, state = n; i < 400; i++) state ^= i;
        try {
            try {
                return new Error("made " + reject(n));
            } catch (IllegalStateException e) {
                return e;
            } finally {
                n++;
            }
        } catch (RuntimeException e) {
            return new Exception("after " + n, e);
        }
    }

    static void collect(int depth, Throwable[] made) {
        if (depth > 0) collect(depth - 1, made);
        for (int n = depth; n < made.length; n += 5) made[n] = survive(n);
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
        Throwable[] made = new Throwable[3000];
        collect(4, made);
        for (Throwable throwable : made) log.append(throwable).append(Arrays.toString(throwable.getStackTrace()));
        System.out.println(log.length() + " " + log.toString().hashCode() + " " + sink);
        try {
            overflow(0);
        } catch (StackOverflowError e) {
            System.out.println("overflowed, and " + sink);
        }
        nest(2, 3);
    }
}
