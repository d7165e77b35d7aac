import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.util.*;

/** What a library's calls share: pools that they borrow from, interned names, and a thread that waits for input. */
public class Scratch {
    static final Stack<StringBuilder> POOL = new Stack<>();
    static Object spare = new int[4];
    static boolean isBusy;
    static int depth;

    static long think(long x) {
        for (int i = 0; i < 6000; i++)
            x = x * 31 + i;
        return x;
    }

    /** Every so often it puts back something else, of another type, and the old one is collected. */
    static long borrow(int item, int period) {
        if (isBusy)
            throw new IllegalStateException();
        isBusy = true;
        depth++;
        Object taken = spare;
        spare = null;
        StringBuilder text = POOL.isEmpty() ? new StringBuilder() : POOL.pop();
        long sum = think(text.append(item % 10).length() + depth) + (taken instanceof int[] ints ? ints.length : taken.hashCode());
        text.setLength(0);
        if (item % period == period - 1) {
            spare = item % 2 == 0 ? "spare " + item : new int[item];
            System.gc();
        } else {
            spare = taken;
            POOL.push(text);
        }
        depth--;
        isBusy = false;
        return sum;
    }

    static void borrowAll(int items, int period) {
        long sum = 0;
        for (int item = 0; item < items; item++)
            sum = sum * 31 + borrow(item, period);
        System.out.println(sum);
    }

    static void append(List<Long> results, int item) {
        long x = think(item);
        if (item % 701 != 700)
            results.add(x);
    }

    static void appendAll() {
        List<Long> results = new ArrayList<>();
        for (int item = 0; item < 1500; item++)
            append(results, item);
        System.out.println(results.hashCode());
    }

    /** The names are not kept, so each collection drops them from the table. */
    static long lookUp(int item) throws ClassNotFoundException {
        String name = ("name " + item % 3).intern();
        long sum = think(item) + (name == ("name " + item % 3).intern() ? 1 : 0);
        if (item % 50 == 49)
            System.gc();
        ByteBuffer bytes = ByteBuffer.allocate(8).put(ByteBuffer.wrap(name.getBytes(), item % 3, 3));
        try {
            return sum + bytes.getInt(0) + Class.forName(item % 40 == 0 ? "java/util/Stack" : "java.util.Stack").getName().length();
        } catch (ClassNotFoundException e) {
            return sum;
        }
    }

    static void lookUpAll() throws ClassNotFoundException {
        long sum = 0;
        for (int item = 0; item < 200; item++)
            sum = sum * 31 + lookUp(item);
        System.out.println(sum);
    }

    static long count(Vector<Integer> counts, int item) {
        return think(counts.size() + item);
    }

    static void countBesideReader() throws Exception {
        Vector<Integer> counts = new Vector<>();
        Pipe pipe = Pipe.open();
        Thread reader = new Thread(() -> {
            try {
                counts.add(pipe.source().read(ByteBuffer.allocate(1)));
            } catch (java.io.IOException e) {
                throw new AssertionError(e);
            }
        });
        reader.start();
        // The first sight may be at the native method's entry, before the thread has begun to wait.
        for (int sights = 0; sights < 2; Thread.sleep(1)) {
            StackTraceElement[] frames = reader.getStackTrace();
            sights = frames.length > 0 && frames[0].getMethodName().equals("read0") ? sights + 1 : 0;
        }
        long sum = 0;
        for (int item = 0; item < 400; item++) {
            sum = sum * 31 + count(counts, item);
            if (item == 390) {
                pipe.sink().write(ByteBuffer.allocate(1));
                reader.join();
            }
        }
        System.out.println(sum);
    }

    public static void main(String[] args) throws Exception {
        switch (args.length > 0 ? args[0] : "all") {
            case "pool" -> borrowAll(2000, 10_000);
            case "list" -> appendAll();
            case "names" -> lookUpAll();
            case "reader" -> countBesideReader();
            default -> {
                borrowAll(400, 45);
                appendAll();
                lookUpAll();
                countBesideReader();
            }
        }
    }
}
