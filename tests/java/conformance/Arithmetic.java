/** Every arithmetic, conversion and comparison instruction, on the values at each edge. */
public class Arithmetic {
    static final int[] INTS = {0, 1, -1, 2, 7, -7, 31, 32, 33, 127, 128, -129, 65535, 65536, 16777217,
        Integer.MAX_VALUE, Integer.MIN_VALUE};
    static final long[] LONGS = {0, 1, -1, 7, -7, 63, 64, 65, 1L << 31, 1L << 32, -(1L << 32) - 1,
        (1L << 53) + 1, 0x7fffff4000000001L, Long.MAX_VALUE, Long.MIN_VALUE};
    static final double[] DOUBLES = {0.0, -0.0, 1, -1, 0.5, -2.5, 3, 1e-40, 2147483647.5, -2147483649.0,
        9.3e18, -9.3e18, 1e300, Double.MIN_VALUE, Double.MAX_VALUE, Double.NaN,
        Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY};
    static final StringBuilder out = new StringBuilder();

    static void ints(int a, int b) {
        out.append(a + b).append(a - b).append(a * b).append(a << b).append(a >> b).append(a >>> b)
            .append(a & b).append(a | b).append(a ^ b).append(Math.min(a, b)).append(Math.max(a, b))
            .append(a < b).append(a <= b).append(a == b).append(a != b).append(a >= b).append(a > b);
        if (b != 0) out.append(a / b).append(a % b);
    }

    static void longs(long a, long b) {
        out.append(a + b).append(a - b).append(a * b).append(a << b).append(a >> b).append(a >>> b)
            .append(a & b).append(a | b).append(a ^ b).append(Math.min(a, b)).append(Math.max(a, b))
            .append(a < b).append(a <= b).append(a == b).append(a != b).append(a >= b).append(a > b);
        if (b != 0) out.append(a / b).append(a % b);
    }

    static void bits(double... values) {
        for (double value : values) out.append(Long.toHexString(Double.doubleToLongBits(value))).append(' ');
    }

    static void floats(float a, float b) {
        bits(a + b, a - b, a * b, a / b, a % b, Math.min(a, b), Math.max(a, b));
        out.append(a < b).append(a <= b).append(a == b).append(a != b).append(a >= b).append(a > b)
            .append(!(a < b)).append(!(a >= b));
    }

    static void doubles(double a, double b) {
        bits(a + b, a - b, a * b, a / b, a % b, Math.min(a, b), Math.max(a, b), a * b + a,
            StrictMath.atan2(a, b), StrictMath.IEEEremainder(a, b), StrictMath.pow(a, b), (float) Math.pow(a, b));
        out.append(a < b).append(a <= b).append(a == b).append(a != b).append(a >= b).append(a > b)
            .append(!(a < b)).append(!(a >= b));
    }

    static void withConstants(int a, long b) {
        out.append(a + 1).append(5 - a).append(a * -3).append(a / -1).append(a % -1).append(a / 8)
            .append(a % 8).append(100 / (a | 1)).append(a << 33).append(a >> -1).append(a >>> 32)
            .append(a & -256).append(a < 0).append(a <= 0).append(a == 0).append(a > 0).append(a >= 7)
            .append(3 < a).append(b + 1).append(b * 0x9E3779B97F4A7C15L).append(b / -1).append(b % -1)
            .append(b / 8).append(b << 65).append(b >>> 64).append(1L << a).append(b < 0).append(7L >= b);
        a += 127;
        a -= 129;
        a += 40000;
        out.append(a++ + ++a).append(a-- - a);
    }

    public static void main(String[] args) {
        for (int a : INTS) {
            for (int b : INTS) ints(a, b);
            out.append(-a).append((byte) a).append((int) (char) a).append((short) a).append((long) a)
                .append((float) a).append((double) a).append(Math.abs(a)).append('\n');
            for (long b : LONGS) withConstants(a, b);
        }
        for (long a : LONGS) {
            for (long b : LONGS) longs(a, b);
            out.append(-a).append((int) a).append((float) a).append((double) a).append(Math.abs(a)).append('\n');
        }
        for (double a : DOUBLES) {
            float f = (float) a;
            for (double b : DOUBLES) {
                doubles(a, b);
                floats(f, (float) b);
                out.append('\n');
            }
            out.append((int) a).append((long) a).append((int) f).append((long) f).append(a).append(f);
            bits(-a, -f, f, Math.abs(a), Math.abs(f), Math.sqrt(a), Math.floor(a), Math.rint(a), Math.round(a),
                StrictMath.sin(a), StrictMath.cos(a), StrictMath.tan(a), StrictMath.asin(a), StrictMath.acos(a),
                StrictMath.atan(a), StrictMath.sinh(a), StrictMath.cosh(a), StrictMath.tanh(a), StrictMath.log(a),
                StrictMath.log10(a), StrictMath.log1p(a), StrictMath.expm1(a), StrictMath.exp(a));
            // Math may be an ulp from another JVM's.
            bits((float) Math.sin(a), (float) Math.cos(a), (float) Math.tan(a), (float) Math.log(a),
                (float) Math.log10(a), (float) Math.exp(a));
            out.append(Float.intBitsToFloat(Float.floatToRawIntBits(f) ^ 1 << 31)).append('\n');
        }
        System.out.print(out);
    }
}
