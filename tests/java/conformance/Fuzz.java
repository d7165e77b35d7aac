import java.lang.reflect.*;
import java.nio.file.*;
import java.util.*;

/**
 * Damages class files at random, defines them, and reflects on those that load. Their code is never
 * run, since bytecode is not verified. Arguments: a seed, a number of trials, and a folder of classes.
 */
public class Fuzz {
    static class Loader extends ClassLoader {
        Class<?> define(byte[] bytes) { return defineClass(null, bytes, 0, bytes.length); }
    }

    static byte[] damage(byte[] original, Random random) {
        byte[] bytes = original.clone();
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            // Most of a file is text, and its structure lies towards the end.
            int at = random.nextBoolean() ? random.nextInt(bytes.length) : bytes.length - 1 - random.nextInt(Math.min(200, bytes.length));
            switch (random.nextInt(5)) {
                case 0 -> bytes[at] = (byte) random.nextInt();
                case 1 -> bytes[at] ^= 1 << random.nextInt(8);
                case 2 -> bytes[at] += random.nextInt(7) - 3;
                case 3 -> bytes[at] = (byte) "\0\377[(;/)<LV".charAt(random.nextInt(10));
                default -> System.arraycopy(bytes, at, bytes, Math.max(0, at - 2), Math.min(random.nextInt(9), bytes.length - at));
            }
        }
        return bytes;
    }

    static void inspect(Class<?> c) {
        List<Runnable> questions = List.of(c::getDeclaredFields, c::getDeclaredClasses, c::getEnclosingMethod, c::getSimpleName, c::getNestMembers,
            c::getPermittedSubclasses, c::getRecordComponents, c::toGenericString, c::getDeclaringClass, c::getDeclaredConstructors,
            () -> { for (Method method : c.getDeclaredMethods()) method.getParameters(); });
        for (Runnable question : questions) {
            try {
                question.run();
            } catch (LinkageError | RuntimeException | InternalError refused) {
                // The JDK may dislike what it is told. Only a crash would be the VM's fault.
            }
        }
    }

    static void expectFormatError(byte[] bytes) {
        try {
            new Loader().define(bytes);
        } catch (ClassFormatError expected) {
            return;
        }
        throw new AssertionError("a class file of the wrong length was accepted");
    }

    public static void main(String[] args) throws Exception {
        Random random = new Random(Long.parseLong(args[0]));
        List<byte[]> originals = new ArrayList<>();
        for (Path file : Files.list(Path.of(args[2])).filter(Files::isRegularFile).sorted().toList()) originals.add(Files.readAllBytes(file));
        int accepted = 0, malformed = 0, unlinkable = 0;
        for (int trial = Integer.parseInt(args[1]); trial > 0; trial--) {
            byte[] original = originals.get(random.nextInt(originals.size()));
            if (trial % 8 == 0) expectFormatError(Arrays.copyOf(original, trial % 64 == 0 ? original.length + 1 : random.nextInt(original.length)));
            try {
                inspect(new Loader().define(damage(original, random)));
                accepted++;
            } catch (ClassFormatError e) {
                malformed++;
            } catch (LinkageError | SecurityException e) {
                unlinkable++;
            }
        }
        System.out.printf("seed %s: %d malformed, %d unlinkable, %d accepted%n", args[0], malformed, unlinkable, accepted);
        if (accepted == 0 || malformed == 0) throw new AssertionError("the damage was all of one kind");
    }
}
