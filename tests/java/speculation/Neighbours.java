import java.lang.reflect.Field;
import java.util.Arrays;
import sun.misc.Unsafe;

/** Parent and child write bytes side by side, copy over themselves, and mix widths. */
public class Neighbours {
    static final class Packed implements Cloneable {
        byte a, b;
        boolean flag;
        short c;
        char d;
        int e;
        Object link;

        Packed copy() throws CloneNotSupportedException { return (Packed) clone(); }
    }

    static final byte[] bytes = new byte[512];
    static final Object[] objects = new Object[40];
    static final Packed packed = new Packed();
    static Unsafe unsafe;

    static int dawdle(int n) {
        for (int i = 0; i < 300; i++) n = n * 1664525 + 1013904223;
        return n >>> 8;
    }

    static void even(int n) {
        bytes[dawdle(n) % 256 * 2]++;
        packed.a += n;
        packed.c -= n;
    }

    static void odd(int n) {
        bytes[dawdle(n) % 256 * 2 + 1] ^= n;
        packed.b -= n;
        packed.d += n;
        packed.flag ^= true;
    }

    static void shift(int n) {
        int r = dawdle(n);
        System.arraycopy(bytes, r % 200, bytes, r / 200 % 200, r % 301);
        objects[r % 40] = r % 3 == 0 ? "s" + n % 9 : n;
        System.arraycopy(objects, r % 20, objects, r / 20 % 20, r % 21);
    }

    static long mixWidths(int n) {
        int r = dawdle(n);
        long at = Unsafe.ARRAY_BYTE_BASE_OFFSET + r % 500;
        switch (n % 4) {
            case 0: unsafe.putLong(bytes, at & ~7, r * 0x9E3779B97F4A7C15L); break;
            case 1: unsafe.putInt(bytes, at, r); break;
            case 2: unsafe.putShort(bytes, at & ~1, (short) r); break;
            default: unsafe.putByte(bytes, at, (byte) r);
        }
        return unsafe.getLong(bytes, at & ~7) + unsafe.getShort(bytes, at & ~1) + unsafe.getInt(bytes, at);
    }

    static int narrow(int n) {
        dawdle(n);
        String[] strings = new String[3];
        try {
            System.arraycopy(objects, n % 37, strings, 0, 3);
        } catch (ArrayStoreException e) {
            n++;
        }
        return n + Arrays.hashCode(strings);
    }

    public static void main(String[] args) throws Exception {
        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        unsafe = (Unsafe) field.get(null);
        long hash = 0;
        for (int n = 0; n < 2000; n++) {
            even(n);
            odd(n);
            if (n % 3 == 0) shift(n);
            hash = hash * 31 + mixWidths(n);
            hash += narrow(n);
            Packed copy = packed.copy();
            hash += copy.a + copy.b + copy.c + copy.d + bytes.clone()[n % 512];
        }
        System.out.println(hash + " " + Arrays.hashCode(bytes) + " " + Arrays.toString(objects) + " " + packed.flag);
    }
}
