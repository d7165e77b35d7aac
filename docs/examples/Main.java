/**
 * An ordinary sequential program, to try spmt-java on. It counts the primes in each block of numbers.
 *
 * <pre>javac -d . Main.java && spmt-java --spmt-report=report.html Main</pre>
 */
public class Main {
    static final int BLOCKS = 60, BLOCK = 10000;

    /** Few blocks change this, so few children are aborted for having read it too early. */
    static int widestGap;

    static boolean isPrime(int n) {
        for (int divisor = 2; divisor * divisor <= n; divisor++) {
            if (n % divisor == 0) return false;
        }
        return n > 1;
    }

    static int countPrimes(int from, int to) {
        int count = 0, latest = 0;
        for (int n = from; n < to; n++) {
            if (!isPrime(n)) continue;
            if (count++ > 0 && n - latest > widestGap) widestGap = n - latest;
            latest = n;
        }
        return count;
    }

    public static void main(String[] arguments) {
        int total = 0;
        for (int block = 0; block < BLOCKS; block++) {
            total += countPrimes(block * BLOCK, (block + 1) * BLOCK);
        }
        System.out.println(total + " primes; the widest gap within a block is " + widestGap);
    }
}
