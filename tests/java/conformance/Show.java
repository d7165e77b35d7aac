/** Prints what an action gives or throws, for comparison with another JVM. */
final class Show {
    interface Action {
        Object run() throws Throwable;
    }

    interface Effect {
        void run() throws Throwable;
    }

    static void value(Action action) {
        try {
            System.out.println(text(action.run()));
        } catch (Throwable thrown) {
            for (Throwable cause = thrown; cause != null; cause = cause.getCause())
                System.out.println((cause == thrown ? "threw " : "  from ") + text(cause));
        }
    }

    static void effect(Effect effect) {
        value(() -> {
            effect.run();
            return "done";
        });
    }

    /** For errors whose wording is the JVM's own business. */
    static void kind(Effect effect) {
        try {
            effect.run();
            System.out.println("done");
        } catch (Throwable thrown) {
            System.out.println("threw " + thrown.getClass().getName());
        }
    }

    static void trace(Effect effect) {
        try {
            effect.run();
            System.out.println("done");
        } catch (Throwable thrown) {
            thrown.printStackTrace(System.out);
        }
    }

    static void all(Object... values) {
        System.out.println(text(values));
    }

    /** Leaves out addresses and identity hashes. */
    static String text(Object value) {
        String text = java.util.Arrays.deepToString(new Object[] {value});
        text = text.substring(1, text.length() - 1);
        return text.contains("@") || text.contains("0x") ? text.replaceAll("(@|0x)[0-9a-fx]+", "$1") : text;
    }
}
