import java.nio.ByteBuffer;

/** Calls jni_library.c, which calls back. */
public class Jni {
    static long total = 1L << 40;
    double real = 0.5;
    String name = "name";

    static native double sum(boolean z, byte b, char c, short s, int i, long j, float f, double d, int i2, long j2, double d2);
    static native byte narrow(int value);
    static native float narrow(double value);
    native String über_fields(String suffix);
    static native int[] reversed(int[] values);
    static native Object callBack(Jni target);
    static native void fail(int how);
    static native ByteBuffer buffer();
    static native Object keep(Object next);
    static native void fromNativeThread();
    static native int registered();
    static native void absent(int[] values);

    String describe(float f, long j, char c) { return name + f + j + c; }
    static void thrower() { throw new IllegalStateException("from Java"); }
    static void visited() { System.out.println(Thread.currentThread().getName()); }

    public static void main(String[] args) {
        System.loadLibrary("jni_library");
        Jni target = new Jni() { String describe(float f, long j, char c) { return "overridden"; } };
        Show.all(sum(true, (byte) -1, '\uffff', (short) -2, 3, 1L << 40, 0.5f, 0.25, -4, -5, 6), narrow(200), narrow(0.1),
            target.über_fields("é\0€"), target.real, total, reversed(new int[] {1, 2, 3}), callBack(target), buffer().get(1), registered());
        for (int how : new int[] {0, 1, 2, 3}) Show.effect(() -> fail(how));
        keep(new StringBuilder("kept"));
        System.gc();
        Show.all(keep(null));
        fromNativeThread();
        Show.effect(() -> absent(null));
        Show.kind(() -> System.loadLibrary("absent"));
    }
}
