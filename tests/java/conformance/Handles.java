import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.nio.ByteOrder;
import java.util.*;
import java.util.function.*;

/** Method handles and var handles. */
public class Handles {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static long total = 5;
    volatile int count;
    byte small;
    double real;
    String text = "text";
    final int fixed = 1;

    static class Late {
        static int value = 3;
        static { System.out.println("late"); }
        static int get() { return value; }
    }
    interface Shape { default String name() { return "shape"; } int sides(); }
    abstract static class Polygon implements Shape { }
    static class Square extends Polygon { public int sides() { return 4; } }
    static class Hidden implements Supplier<String> {
        public String get() { Supplier<String> inner = () -> "hidden " + total; return "hidden" + total; }
    }

    private String own(long a, double b, char c) { return text + a + b + c; }
    static int add(int a, int b) { return a + b; }
    static boolean below(int sum, int limit) { return sum < limit; }
    static int fail(String message) { throw new IllegalStateException(message); }
    public String toString() { return "handles"; }

    static void direct() throws Throwable {
        MethodHandle own = LOOKUP.findVirtual(Handles.class, "own", methodType(String.class, long.class, double.class, char.class));
        Show.all(own, (String) own.invokeExact(new Handles(), 1L << 40, 0.5, 'c'), own.invoke(new Handles(), 1, 2f, (Object) 'd'), LOOKUP.revealDirect(own));
        Show.value(() -> (Object) own.invokeExact(new Handles(), 1, 2, 3));
        Show.kind(() -> own.invoke(null, 1, 2, 'c'));
        for (Class<?> type : List.of(Shape.class, Polygon.class, Square.class))
            Show.all(LOOKUP.findVirtual(type, "sides", methodType(int.class)).invoke(new Square()),
                LOOKUP.findVirtual(type, "name", methodType(String.class)).invoke(new Square()));
        Show.all(LOOKUP.findConstructor(ArrayList.class, methodType(void.class, Collection.class)).invoke(Set.of(1)),
            LOOKUP.findSpecial(Object.class, "toString", methodType(String.class), Handles.class).invoke(new Handles()),
            LOOKUP.unreflect(List.class.getMethod("size")).invoke(List.of()), MethodHandles.publicLookup().findVirtual(int[].class, "clone", methodType(Object.class)).invoke(new int[1]),
            LOOKUP.findStatic(String.class, "format", methodType(String.class, String.class, Object[].class)).invoke("%s%s", 1, 2),
            LOOKUP.findStatic(Class.class, "forName", methodType(Class.class, String.class)).invoke("Handles"));
        MethodHandle late = LOOKUP.findStatic(Late.class, "get", methodType(int.class));
        System.out.println("found");
        LOOKUP.findStaticSetter(Handles.class, "total", long.class).invoke(6);
        Show.all(late.invoke(), LOOKUP.findStaticGetter(Handles.class, "total", long.class).invoke(), LOOKUP.unreflectGetter(Handles.class.getDeclaredField("text")).invoke(new Handles()));
        Show.kind(() -> LOOKUP.findStatic(Handles.class, "absent", methodType(void.class)));
        Show.kind(() -> LOOKUP.findGetter(Handles.class, "absent", int.class));
        Show.kind(() -> LOOKUP.findStatic(Handles.class, "toString", methodType(String.class)));
        Show.kind(() -> LOOKUP.findGetter(String.class, "value", byte[].class));
        Show.kind(() -> LOOKUP.findSetter(Handles.class, "fixed", int.class));
    }

    static void combined() throws Throwable {
        MethodHandle add = LOOKUP.findStatic(Handles.class, "add", methodType(int.class, int.class, int.class));
        MethodHandle fail = LOOKUP.findStatic(Handles.class, "fail", methodType(int.class, String.class));
        MethodHandle below = LOOKUP.findStatic(Handles.class, "below", methodType(boolean.class, int.class, int.class));
        MethodHandle increment = MethodHandles.insertArguments(add, 0, 1);
        int sum = 0;
        for (int i = 0; i < 300; i++) sum = (int) increment.invokeExact(sum);
        Show.all(sum, add.invokeWithArguments(1, 2), add.asSpreader(int[].class, 2).invoke(new int[] {3, 4}),
            MethodHandles.filterArguments(add, 0, increment, increment).invoke(1, 1), MethodHandles.foldArguments(add, increment).invoke(5),
            MethodHandles.guardWithTest(below, add, MethodHandles.dropArguments(increment, 0, int.class)).invoke(9, 2),
            MethodHandles.catchException(fail, IllegalStateException.class, MethodHandles.dropArguments(MethodHandles.constant(int.class, -1), 0, Exception.class)).invoke("x"),
            MethodHandles.countedLoop(MethodHandles.constant(int.class, 10), null, add).invoke(), MethodHandles.invoker(add.type()).invoke(add, 1, 2));
        Show.trace(() -> MethodHandles.filterReturnValue(fail, increment).invoke("through handles"));
        MutableCallSite site = new MutableCallSite(increment);
        MethodHandle invoker = site.dynamicInvoker();
        Show.all(invoker.invoke(1));
        site.setTarget(MethodHandles.identity(int.class));
        Show.all(invoker.invoke(1), MethodHandleProxies.asInterfaceInstance(IntBinaryOperator.class, add).applyAsInt(2, 3),
            ((IntBinaryOperator) LambdaMetafactory.metafactory(LOOKUP, "applyAsInt", methodType(IntBinaryOperator.class), add.type(), add, add.type()).getTarget().invoke()).applyAsInt(4, 5),
            StringConcatFactory.makeConcat(LOOKUP, "any", methodType(String.class, int.class, Object.class)).getTarget().invoke(1, "x"));
    }

    static void variables() throws Throwable {
        Handles target = new Handles();
        VarHandle count = LOOKUP.findVarHandle(Handles.class, "count", int.class), small = LOOKUP.findVarHandle(Handles.class, "small", byte.class);
        VarHandle real = LOOKUP.findVarHandle(Handles.class, "real", double.class), total = LOOKUP.findStaticVarHandle(Handles.class, "total", long.class);
        VarHandle element = MethodHandles.arrayElementVarHandle(String[].class), view = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
        String[] strings = {"a"};
        byte[] bytes = new byte[6];
        view.set(bytes, 1, 0x01020304);
        Show.all(count.compareAndSet(target, 0, 2), count.compareAndSet(target, 0, 3), count.getAndAdd(target, 5), count.getAcquire(target),
            small.getAndBitwiseOr(target, (byte) -128), target.small, real.getAndSet(target, 1.5), real.compareAndExchange(target, 1.5, 2.5),
            total.getAndAdd(1L), total.get(), element.getAndSet(strings, 0, "b"), strings, bytes, count.toMethodHandle(VarHandle.AccessMode.GET).invoke(target));
        Show.effect(() -> element.set(strings, 1, "c"));
        Show.kind(() -> count.set(target, "wrong"));
    }

    public static void main(String[] args) throws Throwable {
        direct();
        combined();
        variables();
        byte[] bytes = Handles.class.getResourceAsStream("Handles$Hidden.class").readAllBytes();
        Class<?> hidden = LOOKUP.defineHiddenClass(bytes, true, MethodHandles.Lookup.ClassOption.NESTMATE).lookupClass();
        Show.all(hidden.getName(), hidden.isHidden(), hidden.getNestHost(), hidden.arrayType().getName(), hidden.descriptorString());
        Show.kind(() -> Class.forName(hidden.getName()));
    }
}
