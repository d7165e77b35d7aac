import static jdk.internal.org.objectweb.asm.Opcodes.*;

import java.lang.invoke.*;
import java.lang.reflect.InvocationTargetException;
import java.util.*;
import java.util.function.Consumer;
import jdk.internal.org.objectweb.asm.*;

/** Instructions and linkage errors that javac's output never has, assembled with the JDK's ASM. */
public class Bytecode {
    static final String OBJECT = "java/lang/Object", LOOKUP = "Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;";
    static final MutableCallSite SITE = new MutableCallSite(MethodHandles.constant(Object.class, "first"));
    static int classes;

    public static class Target {
        private static int secret;
        public static int shared;
        public final int fixed = 1;
        protected static void guarded() { }
        public void instance() { }
    }
    public static final class Sealed { }
    public interface Left { default Object side() { return "left"; } }
    public interface Right { default Object side() { return "right"; } }
    static class Unseen { }

    static class Loader extends ClassLoader {
        final Map<String, byte[]> pending = new HashMap<>();

        protected Class<?> findClass(String name) throws ClassNotFoundException {
            byte[] bytes = pending.get(name);
            if (bytes == null) throw new ClassNotFoundException(name);
            return defineClass(name, bytes, 0, bytes.length);
        }
    }
    static final Loader LOADER = new Loader();

    static void declare(int version, String name, String parent, Consumer<ClassWriter> members, String... interfaces) {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        writer.visit(version, ACC_PUBLIC | ACC_SUPER, name, null, parent, interfaces);
        method(writer, ACC_PUBLIC, "<init>", "()V", m -> {
            m.visitVarInsn(ALOAD, 0);
            m.visitMethodInsn(INVOKESPECIAL, parent, "<init>", "()V", false);
            m.visitInsn(RETURN);
        });
        members.accept(writer);
        LOADER.pending.put(name.replace('/', '.'), writer.toByteArray());
    }

    static void method(ClassWriter writer, int access, String name, String descriptor, Consumer<MethodVisitor> code) {
        MethodVisitor m = writer.visitMethod(access, name, descriptor, null, null);
        code.accept(m);
        m.visitMaxs(0, 0);
    }

    /** A class whose method `run` is this code, which leaves an object to return. */
    static Show.Action assemble(int version, Consumer<MethodVisitor> code) {
        String name = "Made" + ++classes;
        declare(version, name, OBJECT, writer -> method(writer, ACC_PUBLIC | ACC_STATIC, "run", "()Ljava/lang/Object;", code.andThen(m -> m.visitInsn(ARETURN))));
        return () -> {
            try {
                return LOADER.loadClass(name).getMethod("run").invoke(null);
            } catch (InvocationTargetException e) {
                throw e.getCause();
            }
        };
    }

    static void box(MethodVisitor m) { m.visitMethodInsn(INVOKESTATIC, "java/lang/Integer", "valueOf", "(I)Ljava/lang/Integer;", false); }

    static void create(MethodVisitor m, String type) {
        m.visitTypeInsn(NEW, type);
        m.visitInsn(DUP);
        m.visitMethodInsn(INVOKESPECIAL, type, "<init>", "()V", false);
    }

    static void shuffles() {
        for (int[] shuffle : new int[][] {{NOP, 4}, {POP, 3}, {POP2, 2}, {DUP, 5}, {DUP_X1, 5}, {DUP_X2, 5}, {DUP2, 6}, {DUP2_X1, 6}, {DUP2_X2, 6}, {SWAP, 4}})
            Show.value(assemble(V1_5, m -> {
                for (int i = 1; i <= 4; i++) m.visitInsn(ICONST_0 + i);
                m.visitInsn(shuffle[0]);
                for (int i = 1; i < shuffle[1]; i++) {
                    m.visitIntInsn(BIPUSH, 10);
                    m.visitInsn(IMUL);
                    m.visitInsn(IADD);
                }
                box(m);
            }));
    }

    static void farAndWide() {
        Show.value(assemble(V1_4, m -> {
            Label subroutine = new Label(), end = new Label();
            m.visitInsn(ICONST_1);
            m.visitVarInsn(ISTORE, 300);
            m.visitLdcInsn(1L << 40);
            m.visitVarInsn(LSTORE, 400);
            m.visitJumpInsn(JSR, subroutine);
            m.visitJumpInsn(JSR, subroutine);
            m.visitJumpInsn(GOTO, end);
            m.visitLabel(subroutine);
            m.visitVarInsn(ASTORE, 500);
            m.visitIincInsn(300, -3000);
            m.visitVarInsn(RET, 500);
            for (int i = 0; i < 33000; i++) m.visitInsn(NOP);
            m.visitLabel(end);
            for (int i = 0; i < 300; i++) {
                m.visitLdcInsn(100000 + i);
                m.visitInsn(POP);
            }
            m.visitJumpInsn(JSR, subroutine);
            m.visitVarInsn(LLOAD, 400);
            m.visitVarInsn(ILOAD, 300);
            m.visitInsn(LSHR);
            m.visitInsn(L2I);
            m.visitVarInsn(ILOAD, 300);
            m.visitInsn(IADD);
            box(m);
        }));
    }

    public static CallSite site(MethodHandles.Lookup lookup, String name, MethodType type, Object... arguments) {
        Show.all(lookup.lookupClass(), name, type, arguments);
        if (name.equals("broken")) throw new IllegalStateException("bootstrap");
        return SITE;
    }

    public static long constant(MethodHandles.Lookup lookup, String name, Class<?> type, long half) {
        Show.all(name, type);
        return 2 * half;
    }

    static void dynamic() {
        Handle site = new Handle(H_INVOKESTATIC, "Bytecode", "site", "(" + LOOKUP + "Ljava/lang/invoke/MethodType;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;", false);
        Handle constant = new Handle(H_INVOKESTATIC, "Bytecode", "constant", "(" + LOOKUP + "Ljava/lang/Class;J)J", false);
        ConstantDynamic nested = new ConstantDynamic("outer", "J", constant, new ConstantDynamic("inner", "J", constant, 1L << 40));
        for (String name : List.of("working", "broken")) {
            Show.Action call = assemble(V11, m -> m.visitInvokeDynamicInsn(name, "()Ljava/lang/Object;", site, 1, 2L, 3f, 4d, "s",
                Type.getType("[I"), Type.getMethodType("(I)V"), new Handle(H_GETSTATIC, "Bytecode$Target", "shared", "I", false), nested));
            Show.value(call);
            SITE.setTarget(MethodHandles.constant(Object.class, "second"));
            if (name.equals("working")) Show.value(call);
            else Show.kind(call::run);
        }
        Show.Action load = assemble(V11, m -> {
            m.visitLdcInsn(nested);
            m.visitMethodInsn(INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
        });
        Show.value(load);
        Show.value(load);
    }

    static void fails(Consumer<MethodVisitor> code) {
        Show.kind(assemble(V11, code.andThen(m -> m.visitInsn(ACONST_NULL)))::run);
    }

    static void linkage() {
        String target = "Bytecode$Target";
        Show.value(assemble(V11, m -> m.visitFieldInsn(GETSTATIC, target, "absent", "Ljava/lang/Object;")));
        Show.value(assemble(V11, m -> m.visitMethodInsn(INVOKESTATIC, target, "absent", "()[Ljava/lang/String;", false)));
        Show.value(assemble(V11, m -> create(m, "a/Absent")));
        Show.value(assemble(V11, m -> create(m, "Bytecode$Unseen")));
        Show.value(assemble(V11, m -> create(m, "jdk/internal/misc/VM")));
        Show.value(assemble(V11, m -> { m.visitFieldInsn(GETSTATIC, target, "secret", "I"); box(m); }));
        fails(m -> m.visitMethodInsn(INVOKESTATIC, target, "guarded", "()V", false));
        fails(m -> m.visitMethodInsn(INVOKESTATIC, target, "instance", "()V", false));
        fails(m -> m.visitFieldInsn(GETSTATIC, target, "fixed", "I"));
        fails(m -> { create(m, target); m.visitInsn(ICONST_0); m.visitFieldInsn(PUTFIELD, target, "fixed", "I"); });
        fails(m -> { create(m, target); m.visitMethodInsn(INVOKEINTERFACE, target, "instance", "()V", true); });
        fails(m -> { create(m, target); m.visitMethodInsn(INVOKEINTERFACE, "java/lang/Runnable", "run", "()V", true); });
        fails(m -> create(m, "java/lang/Number"));
        fails(m -> { create(m, OBJECT); m.visitInsn(MONITOREXIT); });

        declare(V11, "Torn", OBJECT, writer -> { }, "Bytecode$Left", "Bytecode$Right", "java/lang/Runnable");
        Show.value(assemble(V11, m -> { create(m, "Torn"); m.visitInsn(DUP); m.visitMethodInsn(INVOKEINTERFACE, "java/lang/Runnable", "run", "()V", true); }));
        fails(m -> { create(m, "Torn"); m.visitMethodInsn(INVOKEVIRTUAL, "Torn", "side", "()Ljava/lang/Object;", false); });
        declare(V11, "OfFinal", "Bytecode$Sealed", writer -> { });
        declare(V11, "OfInterface", "Bytecode$Left", writer -> { });
        declare(V11, "OfClass", OBJECT, writer -> { }, target);
        declare(V11, "OfSealed", OBJECT, writer -> { }, "java/lang/constant/ConstantDesc");
        declare(V11, "Hen", "Egg", writer -> { });
        declare(V11, "Egg", "Hen", writer -> { });
        declare(V11, "Overrider", OBJECT, writer -> method(writer, ACC_PUBLIC, "notify", "()V", m -> m.visitInsn(RETURN)));
        declare(V16 + 2, "Future", OBJECT, writer -> { });
        for (String name : List.of("OfFinal", "OfInterface", "OfClass", "OfSealed", "Hen", "Overrider", "Future"))
            Show.kind(() -> LOADER.loadClass(name));
    }

    /** A package-private method is overridden only from its own package. */
    static void overriding() {
        String type = "()Ljava/lang/Object;";
        String[] chain = {OBJECT, "p/A", "q/B", "p/C", "q/D"};
        for (int i = 1; i < chain.length; i++) {
            String name = chain[i];
            declare(V11, name, chain[i - 1], writer -> {
                method(writer, 0, "who", type, m -> { m.visitLdcInsn(name); m.visitInsn(ARETURN); });
                method(writer, ACC_PUBLIC, "ask" + name.charAt(2), type, m -> {
                    m.visitVarInsn(ALOAD, 0);
                    m.visitMethodInsn(INVOKEVIRTUAL, name, "who", type, false);
                    m.visitInsn(ARETURN);
                });
            });
            for (char asker = 'A'; asker <= name.charAt(2); asker++) {
                String ask = "ask" + asker;
                Show.value(assemble(V11, m -> { create(m, name); m.visitMethodInsn(INVOKEVIRTUAL, name, ask, type, false); }));
            }
        }
    }

    /** Two loops, of which the inner calls a subroutine that adds a call's result to a local. */
    static void subroutineInLoops() {
        Show.value(assemble(V1_4, m -> {
            Label outer = new Label(), inner = new Label(), subroutine = new Label(), next = new Label();
            for (int local = 0; local < 3; local++) { m.visitInsn(ICONST_0); m.visitVarInsn(ISTORE, local); }
            m.visitLabel(outer);
            m.visitInsn(ICONST_0);
            m.visitVarInsn(ISTORE, 1);
            m.visitLabel(inner);
            m.visitJumpInsn(JSR, subroutine);
            m.visitJumpInsn(GOTO, next);
            m.visitLabel(subroutine);
            m.visitVarInsn(ASTORE, 3);
            m.visitVarInsn(ILOAD, 0);
            m.visitMethodInsn(INVOKESTATIC, "java/lang/Integer", "reverse", "(I)I", false);
            m.visitVarInsn(ILOAD, 2);
            m.visitInsn(IADD);
            m.visitVarInsn(ISTORE, 2);
            m.visitVarInsn(RET, 3);
            m.visitLabel(next);
            for (int counter = 1; counter >= 0; counter--) {
                m.visitIincInsn(counter, 1);
                m.visitVarInsn(ILOAD, counter);
                m.visitIntInsn(SIPUSH, counter == 1 ? 2 : 30000);
                m.visitJumpInsn(IF_ICMPLT, counter == 1 ? inner : outer);
            }
            m.visitVarInsn(ILOAD, 2);
            box(m);
        }));
    }

    public static void main(String[] args) {
        shuffles();
        farAndWide();
        dynamic();
        linkage();
        overriding();
        subroutineInLoops();
    }
}
