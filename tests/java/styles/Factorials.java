import java.math.BigInteger;
import java.util.Map;
import java.util.TreeMap;

/** The class library's big integers and string buffers, with each result put in a shared map. */
public class Factorials {
    static BigInteger product(int from, int to) {
        if (to - from < 8) {
            BigInteger product = BigInteger.ONE;
            for (int i = from; i < to; i++) product = product.multiply(BigInteger.valueOf(i));
            return product;
        }
        int middle = (from + to) >>> 1;
        return product(from, middle).multiply(product(middle, to));
    }

    static int digitSum(int n) {
        StringBuffer digits = new StringBuffer();
        BigInteger billion = BigInteger.valueOf(1_000_000_000);
        for (BigInteger rest = product(1, n + 1); rest.signum() > 0; rest = rest.divide(billion)) {
            digits.append(rest.mod(billion).intValue());
        }
        return digits.chars().map(digit -> digit - '0').sum();
    }

    public static void main(String[] args) {
        Map<Integer, Integer> sums = new TreeMap<>();
        for (int n = args.length > 0 ? Integer.parseInt(args[0]) : 700; n > 0; n--) sums.put(n, digitSum(n));
        System.out.println(sums.size() + " sums " + sums.hashCode());
    }
}
