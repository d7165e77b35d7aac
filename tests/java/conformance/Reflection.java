import java.lang.annotation.*;
import java.lang.reflect.*;
import java.util.*;

/** java.lang.Class and java.lang.reflect. */
public class Reflection {
    @Retention(RetentionPolicy.RUNTIME)
    @Target({ElementType.TYPE, ElementType.METHOD, ElementType.FIELD, ElementType.PARAMETER, ElementType.TYPE_USE, ElementType.RECORD_COMPONENT})
    @interface Note {
        String value() default "none";
        long[] numbers() default {1, 1L << 40};
        double real() default 0.5;
        float single() default 2;
        Class<?> type() default int[].class;
        Thread.State state() default Thread.State.NEW;
    }

    sealed interface Shape permits Circle, Blob { }
    record Circle(@Note("r") double radius, List<String> tags) implements Shape { }
    enum Blob implements Shape { ONE { }, TWO }

    @Note("box")
    protected static class Box<T extends Comparable<T>> extends ArrayList<@Note T> implements Cloneable {
        static final int CONSTANT = 42;
        static String label = "label";
        @Note private volatile T content;
        final short small = 3;
        Box() { }
        private Box(T content, int... more) throws IllegalStateException { this.content = content; }
        @Note("m") public static synchronized long widen(@Note("p") long a, double b, char c) { return a + (long) b + c; }
        <U> U fail(U value) throws java.io.IOException { throw new java.io.IOException("failed"); }
    }

    static List<String> sorted(Object[] members) {
        return Arrays.stream(members).map(m -> m instanceof Executable e ? e.toGenericString() : m.toString()).sorted().toList();
    }

    static void classes() {
        class Local { }
        for (Class<?> c : List.of(Object.class, int.class, void.class, int[][].class, Box[].class, Box.class, Shape.class, Circle.class,
                Blob.class, Blob.ONE.getClass(), Note.class, Local.class, new Object() { }.getClass(), Map.Entry.class, java.sql.Date.class))
            Show.all(c.toGenericString(), c.getName(), c.getSimpleName(), c.getCanonicalName(), c.getModifiers(), c.getGenericSuperclass(),
                c.getInterfaces(), c.getComponentType(), c.getDeclaringClass(), c.getEnclosingMethod(), c.getNestHost(), c.getPermittedSubclasses(),
                c.isRecord(), c.isEnum(), c.getEnumConstants(), c.getModule(), c.getPackageName(), c.getClassLoader(), c.getRecordComponents(),
                Object.class.isAssignableFrom(c), c.isInstance(Blob.ONE), c.desiredAssertionStatus());
        Show.all(sorted(Reflection.class.getDeclaredClasses()), sorted(Box.class.getNestMembers()));
        for (String name : List.of("[I", "[[Ljava.lang.String;", "int", "java/lang/String", "[V", "", "a..b", "Absent", "[LAbsent;"))
            Show.value(() -> Class.forName(name));
        Show.value(() -> Class.forName("Reflection", false, null));
    }

    static void members() throws Exception {
        Method widen = Box.class.getMethod("widen", long.class, double.class, char.class), fail = Box.class.getDeclaredMethod("fail", Object.class);
        Show.all(sorted(Box.class.getDeclaredMethods()), sorted(Box.class.getDeclaredConstructors()), Box.class.getDeclaredFields(), widen.getParameters());
        Note note = Box.class.getAnnotation(Note.class);
        Show.all(note.value(), note.numbers(), note.real(), note.single(), note.type(), note.state(), widen.getAnnotation(Note.class).value(),
            ((Note) widen.getParameterAnnotations()[0][0]).value(), widen.getAnnotatedReturnType().getAnnotations().length,
            Circle.class.getRecordComponents()[0].getAnnotation(Note.class).value(), Circle.class.getRecordComponents()[1].getGenericType(),
            ((AnnotatedParameterizedType) Box.class.getAnnotatedSuperclass()).getAnnotatedActualTypeArguments()[0].getAnnotations().length,
            Circle.class.getDeclaredConstructors()[0].getParameters());
        Show.value(() -> widen.invoke(null, 1, 2));
        Show.value(() -> widen.invoke(null, 1.0, 2, 'c'));
        Show.kind(() -> widen.invoke(null, null, 2, 'c'));
        Show.value(() -> fail.invoke(new Box<String>(), 1));
        Show.value(() -> fail.invoke("other", 1));
        Show.kind(() -> fail.invoke(null, 1));
        Constructor<?> constructor = Box.class.getDeclaredConstructor(Comparable.class, int[].class);
        Field content = Box.class.getDeclaredField("content"), small = Box.class.getDeclaredField("small");
        // After some calls the JDK generates a class to make them.
        for (int i = 0; i < 20; i++)
            Show.all(widen.invoke(null, (byte) i, 2L, 'c'), content.get(constructor.newInstance("c" + i, null)), List.class.getMethod("size").invoke(List.of(i)));
        Box<String> box = new Box<>();
        small.setAccessible(true);
        small.setShort(box, (short) -9);
        Box.class.getDeclaredField("label").set(null, "changed");
        Show.all(small.getDouble(box), Box.label, Box.class.getDeclaredField("CONSTANT").get(null));
        Show.effect(() -> Box.class.getDeclaredField("CONSTANT").set(null, 1));
        Show.effect(() -> String.class.getDeclaredField("value").setAccessible(true));
        Show.effect(() -> Number.class.getConstructor().newInstance());
    }

    static void arrays() {
        Object ints = Array.newInstance(int.class, 2), strings = Array.newInstance(String.class, 2, 1);
        Array.setByte(ints, 0, (byte) -1);
        Array.set(ints, 1, 'a');
        Show.all(ints, strings, Array.getDouble(ints, 0), Array.get(ints, 1), Array.getLength(strings));
        Show.effect(() -> Array.getShort(ints, 0));
        Show.effect(() -> Array.getInt(strings, 0));
        Show.effect(() -> Array.get(ints, 2));
        Show.effect(() -> Array.set(ints, 0, 1L));
        Show.effect(() -> Array.set(ints, 0, null));
        Show.effect(() -> Array.set(strings, 0, "s"));
        Show.effect(() -> Array.getLength("s"));
        Show.effect(() -> Array.newInstance(void.class, 1));
        Show.effect(() -> Array.newInstance(int.class, 1, -1));
        Show.kind(() -> Array.newInstance(int.class, new int[256]));
    }

    static void unsafe() throws Exception {
        Field field = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        sun.misc.Unsafe unsafe = (sun.misc.Unsafe) field.get(null);
        byte[] bytes = new byte[12];
        long base = unsafe.arrayBaseOffset(byte[].class), memory = unsafe.allocateMemory(16);
        unsafe.putLong(bytes, base + 1, 0x0807060504030201L);
        unsafe.setMemory(memory, 16, (byte) -1);
        unsafe.copyMemory(bytes, base, null, memory, 4);
        Field label = Box.class.getDeclaredField("label");
        Show.all(bytes, unsafe.getShort(bytes, base + 2), unsafe.getLong(memory), unsafe.getObject(unsafe.staticFieldBase(label), unsafe.staticFieldOffset(label)),
            unsafe.getShort(unsafe.allocateInstance(Box.class), unsafe.objectFieldOffset(Box.class.getDeclaredField("small"))));
        unsafe.freeMemory(memory);
    }

    public static void main(String[] args) throws Exception {
        classes();
        members();
        arrays();
        unsafe();
        Comparator<?> proxy = (Comparator<?>) Proxy.newProxyInstance(Reflection.class.getClassLoader(), new Class<?>[] {Comparator.class, Runnable.class},
            (self, method, values) -> method.isDefault() ? InvocationHandler.invokeDefault(self, method, values) : method.getName().length());
        Show.all(proxy.hashCode(), proxy.reversed().compare(null, null));
    }
}
