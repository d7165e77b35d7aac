import java.io.Serializable;
import java.util.Arrays;

/** Fields, arrays, stack shuffles, switches, calls and type tests. */
public class Instructions {
    boolean z; byte b; char c; short s; int i; long j; float f; double d; Object l;
    volatile byte vb; volatile long vj; volatile double vd; volatile Object vl;
    static boolean sz; static byte sb; static char sc; static short ss; static int si;
    static long sj; static float sf; static double sd; static Object sl; static volatile long svj;

    enum Colour { RED, GREEN, BLUE }

    interface Named {
        default String name() { return "named " + secret(); }
        private String secret() { return "privately"; }
        static String of(Named named) { return named.name(); }
    }
    interface Titled extends Named { default String name() { return "titled " + Named.super.name(); } }
    interface Plain extends Named { }
    abstract static class Base implements Plain { abstract int size(); String who() { return "base"; } }
    static class Middle extends Base implements Titled { int size() { return 1; } }
    static class Leaf extends Middle {
        String who() { return "leaf of " + super.who(); }
        public String name() { return "leaf " + super.name(); }
    }
    static class D1 extends Leaf { } static class D2 extends D1 { } static class D3 extends D2 { }
    static class D4 extends D3 { } static class D5 extends D4 { } static class D6 extends D5 { }

    static int dense(int key) {
        switch (key) { case -1: return 10; case 0: case 1: return 11; case 2: key++; case 4: return key; default: return -5; }
    }

    static int sparse(int key) {
        switch (key) { case Integer.MIN_VALUE: return 1; case -1000: return 2; case 3: return 3; case Integer.MAX_VALUE: return 4; }
        return 0;
    }

    static double mixed(byte a, long b, float c, double d, char e, Object f, long g, short h, boolean i) {
        return a + b + c + d + e + f.hashCode() + g + h + (i ? 1 : 0);
    }

    @SuppressWarnings("finally")
    static int overridden(int n) {
        for (;; n++) {
            try {
                if (n % 2 == 0) continue;
                return n;
            } finally {
                if (n > 4) return -n;
            }
        }
    }

    static synchronized int nested(Object lock, int depth) {
        synchronized (lock) { return depth == 0 ? Thread.holdsLock(lock) ? 1 : 0 : 1 + nested(lock, depth - 1); }
    }

    void fields() {
        sz = z = true; sb = b = vb = -3; sc = c = '\uffee'; ss = s = -300; si = i = 1 << 30;
        sj = j = vj = svj = 1L << 40; sf = f = 1.5f; sd = d = vd = -2.25; sl = l = vl = "l";
        Show.all(z ^= true, b += 200, c++, s *= 999, i++, j++, --f, d--, l += "!", vb--, vj++, vd *= 2, vl);
        Show.all(sz, sb >>>= 1, sc += 99, ss--, si <<= 1, sj--, sf /= 0, ++sd, sl, svj++, z, b, (int) c, s, i, j, f, d);
    }

    static void arrays() {
        boolean[] z = {true, false}; byte[] b = {-1, 127}; char[] c = {'\uffff', 'a'}; short[] s = {-1, 32767};
        int[] i = {1, 0}; long[] j = {-1, 1L << 62}; float[] f = {1, 2}; double[] d = {1, 2}; String[] l = {"a", null};
        Show.all(z[1] |= z[0], b[1]++, ++c[0] + 0, s[1]++, i[i[1]] = i[1] = 1, j[1]++, j[0] = j[1] *= 2, f[0]--, d[1]++, l[1] += l[0]);
        Show.all(z, b, (int) c[0], s, i, j, f, d, l, i.clone(), l.clone().getClass());
        int k = 0;
        i[k] = k = 1;
        Show.all(i, new int[2][3], new long[2][0][4], new String[1][2][], new byte[0][][].length);
    }

    static void types() {
        Object[] objects = {null, "s", new int[0], new int[0][], new String[0], new Leaf[0][0], new Leaf(), new D6(), new D4()};
        for (Object o : objects)
            Show.all(o instanceof Object[], o instanceof Cloneable, o instanceof Serializable, o instanceof int[],
                o instanceof Cloneable[], o instanceof Comparable[], o instanceof Named[][], o instanceof Named,
                o instanceof Base, o instanceof D5, o instanceof long[], o == objects[1], o != null);
    }

    public static void main(String[] args) {
        new Instructions().fields();
        arrays();
        types();
        for (int key : new int[] {Integer.MIN_VALUE, -1000, -2, -1, 0, 1, 2, 3, 4, 5, Integer.MAX_VALUE})
            Show.all(dense(key), sparse(key));
        for (String word : "Aa BB other".split(" "))
            Show.all(switch (word) { case "Aa" -> 1; case "BB" -> 2; default -> 3; });
        for (Colour colour : Colour.values())
            Show.all(switch (colour) { case RED -> "r"; case GREEN, BLUE -> colour; });
        for (Base base : Arrays.asList(new Middle(), new Leaf(), new D6()))
            Show.all(base.name(), Named.of(base), base.who(), base.size());
        Show.all(mixed((byte) -1, 1L << 33, 0.5f, 0.25, 'x', "o", -9, (short) -2, true));
        Show.all(overridden(0), overridden(6), nested(new Object(), 300), 1f, 2f, 0f, 1d, 0d, 1L, 0L, -1, 5, 100, 1000, 100000);
    }
}
