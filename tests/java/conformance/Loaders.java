import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.util.*;
import java.util.function.Supplier;

/** Class loaders, the order of initialisation, resources and the JDK's modules. */
public class Loaders {
    public static class Guest implements Supplier<Object> {
        static int instances;
        public Object get() { return ++instances + " " + new Helper() + " " + (Supplier<?>) this::toString instanceof String; }
    }
    public static class Helper { public String toString() { return "helper"; } }
    public static class Thrower implements Supplier<Object> { public Object get() { return new Throwable().getStackTrace()[0]; } }

    static class Isolated extends ClassLoader {
        final String withheld;

        Isolated(String withheld) {
            super("isolated", ClassLoader.getPlatformClassLoader());
            this.withheld = withheld;
        }

        protected Class<?> findClass(String name) throws ClassNotFoundException {
            System.out.println("finding " + name + " " + Thread.holdsLock(this));
            if (name.equals(withheld)) throw new ClassNotFoundException(name);
            return define(name, bytesOf(name));
        }

        Class<?> define(String name, byte[] bytes) {
            return defineClass(name, ByteBuffer.allocateDirect(bytes.length).put(bytes).flip(), null);
        }
    }

    static int say(String text) { System.out.println(text); return 0; }
    interface Quiet { int Q = say("Quiet"); }
    interface Eager { int E = say("Eager"); default void method() { } }
    static class Top { static int top = say("Top"); static final String CONSTANT = "constant"; }
    static class Bottom extends Top implements Quiet, Eager { static int bottom = say("Bottom") + Cycle.value; }
    static class Cycle { static int value = Bottom.bottom + 5; }

    static byte[] bytesOf(String name) {
        try (InputStream in = Loaders.class.getResourceAsStream(name + ".class")) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Object run(ClassLoader loader, String name) throws Exception {
        return ((Supplier<?>) loader.loadClass(name).getConstructor().newInstance()).get();
    }

    static void loaders() throws Exception {
        Isolated first = new Isolated(""), second = new Isolated("Loaders$Helper");
        Show.all(run(first, "Loaders$Guest"), run(first, "Loaders$Thrower"), first.loadClass("Loaders$Guest") == Guest.class, Guest.instances);
        Show.value(() -> run(second, "Loaders$Guest"));
        Show.value(() -> run(second, "Loaders$Guest"));
        Show.value(() -> (Helper) first.loadClass("Loaders$Helper").getConstructor().newInstance());
        Show.value(() -> first.define("Loaders$Helper", bytesOf("Loaders$Helper")));
        Show.value(() -> first.define("Other", bytesOf("Loaders$Helper")));
        Show.value(() -> first.define("java.lang.Other", bytesOf("Loaders$Helper")));
        Show.value(() -> first.define("Short", Arrays.copyOf(bytesOf("Loaders$Helper"), 50)));
        Show.value(() -> first.define("Zeros", new byte[50]));
        Show.all(second.define(null, bytesOf("Loaders$Thrower")));
        URL home = Loaders.class.getProtectionDomain().getCodeSource().getLocation();
        try (URLClassLoader loader = new URLClassLoader(new URL[] {home}, null)) {
            Show.all(run(loader, "Loaders$Thrower"), loader.getResource("Loaders.class") != null, loader.getResource("absent"));
        }
    }

    static void modules() throws Exception {
        Show.all(Object.class.getResource("Object.class"), Object.class.getResourceAsStream("Object.class").readAllBytes().length,
            Object.class.getModule().isExported("jdk.internal.misc"), ModuleLayer.boot().modules().size(), String.class.getPackage(),
            Arrays.asList(Package.getPackages()).contains(List.class.getPackage()), java.sql.Date.class.getClassLoader().getName(),
            Files.exists(FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules/java.base/java/util/List.class")),
            java.util.spi.ToolProvider.findFirst("jar").get().name(),
            javax.xml.parsers.DocumentBuilderFactory.newInstance().newDocumentBuilder()
                .parse(new ByteArrayInputStream("<a b='c'/>".getBytes())).getDocumentElement().getAttribute("b"));
    }

    public static void main(String[] args) throws Exception {
        Show.all(Top.CONSTANT, new Bottom[1].length, Bottom.class, null instanceof Bottom);
        Show.all(Bottom.top);
        Show.all(Bottom.bottom, Cycle.value);
        Show.all(Bottom.Q);
        loaders();
        modules();
    }
}
