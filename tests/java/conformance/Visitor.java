/** Reads a volatile field after each call. With an argument, a native thread has attached first. */
public class Visitor {
    static volatile int flag;

    static int work(int value) {
        for (int i = 0; i < 2000; i++)
            value = value * 31 + i;
        return value;
    }

    public static void main(String[] args) {
        System.loadLibrary("jni_library");
        if (args.length > 0)
            Jni.fromNativeThread();
        int sum = 0;
        for (int i = 0; i < 200; i++)
            sum += work(i) + flag;
        System.out.println(sum);
    }
}
