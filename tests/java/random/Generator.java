import java.io.IOException;
import java.nio.file.*;
import java.util.*;
import java.util.function.Supplier;

/**
 * Writes random programs, rich in calls, nested loops, aliasing and exceptions, as subclasses of World.
 * Arguments: the first seed, the number of programs, and a folder.
 *
 * Every program ends: a method calls only earlier ones, or itself with less depth, and the generator
 * keeps a bound on the steps that each one takes.
 */
public class Generator {
    enum Type {
        INT("int"), LONG("long"), DOUBLE("double"), NODE("Node"), ARRAY("int[]"), VOID("void");

        final String name;

        Type(String name) { this.name = name; }
    }

    record Method(String name, Type result, long steps) { }

    static final List<Type> VALUES = List.of(Type.INT, Type.INT, Type.INT, Type.LONG, Type.DOUBLE, Type.NODE, Type.ARRAY);
    static final long MOST_STEPS = 30_000;

    final Random random;
    final List<Method> methods = new ArrayList<>();
    /** Out of 100, how often a store goes to shared state. Programs with few let children commit. */
    final int sharing;

    // Of the method being written.
    Type result;
    long steps, repeats;
    int names;
    final List<String> labels = new ArrayList<>();

    Generator(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        sharing = pick(List.of(5, 20, 50));
    }

    <T> T pick(List<T> choices) { return choices.get(random.nextInt(choices.size())); }

    String any(String choices) { return pick(List.of(choices.split(" \\| "))); }

    boolean chance(int percent) { return random.nextInt(100) < percent; }

    /** Fills each #I, #L, #D, #N and #A with an expression, #X with an index and #B with a condition. */
    String fill(String template, int size) {
        StringBuilder text = new StringBuilder();
        for (int at = 0; at < template.length(); at++) {
            char letter = template.charAt(at) == '#' ? template.charAt(++at) : 0;
            if (letter == 0) text.append(template.charAt(at));
            else if (letter == 'X') text.append(fill(chance(97) ? "#I & 7" : "#I % 9", size));
            else if (letter == 'B') text.append(fill(any("#I < #I | (#I & 3) == 0 | #L >= #L | #D < #D | !(#D >= #D) | #N == #N | #A != #A | #N instanceof Twin | #N.next == null"), size));
            else text.append(expression(Type.values()["ILDNA".indexOf(letter)], size));
        }
        return text.toString();
    }

    String variable(Type type, boolean isShared, int size) {
        return fill(any(switch (type) {
            case INT -> isShared ? "count | #N.i | #A[#X] | #A[#X] | #N.b | #N.c | bytes[#X] | shorts[#X]" : "i | k";
            case LONG -> isShared ? "total | #N.j | longs[#X]" : "j";
            case DOUBLE -> isShared ? "level | #N.d | doubles[#X]" : "d";
            case NODE -> isShared ? "root | #N.next | nodes[#X]" : "n | o";
            default -> isShared ? "table | #N.values" : "a";
        }), size);
    }

    String constant(Type type) {
        return switch (type) {
            case INT -> chance(20) ? any("0 | 1 | (-1) | Integer.MIN_VALUE") : String.valueOf(random.nextInt(1000));
            case LONG -> "(" + (random.nextLong() >> random.nextInt(64)) + "L)";
            case DOUBLE -> any("0.0 | (-0.0) | Double.NaN | 1e308 | 0.1 | 1.5 | (-2.25) | 3.0");
            case NODE -> chance(4) ? "((Node) null)" : "new Node(" + random.nextInt(100) + ")";
            default -> "(new int[8])";
        };
    }

    String expression(Type type, int size) {
        if (size <= 0) return chance(20) ? constant(type) : variable(type, false, 0);
        if (chance(30)) return call(type, size - 1, () -> variable(type, false, 0));
        if (chance(30)) return variable(type, true, size - 1);
        return "(" + fill(any(switch (type) {
            case INT -> "#I + #I | #I - #I | #I * #I | #I ^ #I | #I >>> #I | #I << #I | #I / (#I|1) | #I % #I | (int) #L | (int) #D | (byte) #I"
                + " | #B ? #I : #I | Math.max(#I, #I) | #N.weigh(#I) | (\"s\" + #I + #L).hashCode() | apply(x -> x * 31 + count, #I) | i++ | k += #I"
                + " | new Pair(#I, #L).hashCode() | ((Twin) #N).i | Integer.valueOf(#I).hashCode()";
            case LONG -> "#L + #L | #L * #L | #L ^ #I | #L >> #I | #L / (#L|1) | (long) #I | (long) #D | Double.doubleToLongBits(#D) | churn(#L)";
            case DOUBLE -> "#D + #D | #D * #D | #D / #D | -#D | (double) #I | (double) (float) #L | Math.sqrt(#D) | Math.min(#D, #D)";
            case NODE -> "#B ? #N : #N | new Node(#I) | (Node) new Twin(#I, #N) | #N.copy()";
            default -> "#B ? #A : #A | #A.clone() | new int[8 + #I % 3 * (#I & 1) + 2]";
        }), size - 1) + ")";
    }

    /** A call that gives the type, if there is one that keeps within the bound. */
    String call(Type type, int size, Supplier<String> otherwise) {
        List<Method> fitting = methods.stream()
            .filter(m -> (type == Type.VOID || m.result == type) && steps + repeats * m.steps < MOST_STEPS).toList();
        if (fitting.isEmpty()) return otherwise.get();
        Method method = pick(fitting);
        steps += repeats * method.steps;
        return method.name + fill("(2, #I, #L, #D, #N, #A)", chance(30) ? size : 0);
    }

    String assignment() {
        Type type = pick(VALUES);
        String target = variable(type, chance(sharing), 1);
        String value = chance(40) ? call(type, 1, () -> expression(type, 2)) : expression(type, 2);
        boolean isReference = type == Type.NODE || type == Type.ARRAY;
        if (isReference) return target + " = " + value + ";";
        String cast = target.matches("bytes.*|.*\\.b") ? "(byte) " : target.startsWith("shorts") ? "(short) " : target.endsWith(".c") ? "(char) " : "";
        return chance(50) ? target + " = " + cast + "(" + value + ");" : target + any(" +=  |  -=  |  *= ") + value + ";";
    }

    /** Leaves one of the loops around it, or goes on with its next turn. */
    String jump() { return fill("if (#B) " + any("break | continue") + " " + pick(labels) + ";", 1); }

    /** Some count in a variable of the method. Then javac lets an inner loop jump straight to an outer one's start. */
    String loop(int turns, Supplier<String> inside) {
        String label = "l" + names++, form = any("@: for (int t@ = 0; t@ < %d; t@++) { k += t@; %s} | $ = 0; @: while ($++ < %d) { k += $; %s}"
            + " | $ = 0; @: while ($++ < %d) { %s} | $ = %d; @: do { %s} while (--$ > 0); | @: for ($ = %d; ; ) { if ($-- == 0) break; %s}");
        form = form.replace("@", label).replace("$", "w" + labels.size());
        labels.add(label);
        repeats *= turns;
        String body = (chance(20) ? jump() : "") + inside.get();
        repeats /= turns;
        labels.remove(label);
        return form.formatted(turns, body);
    }

    /** Loops within loops, with little between them. */
    String nest(int loops, int depth) {
        if (loops == 0) return block(depth);
        return loop(2 + random.nextInt(2), () -> (chance(30) ? block(0) : "") + nest(loops - 1, depth) + (chance(30) ? block(0) : ""));
    }

    /** Adds to a shared counter or sum. */
    String update() {
        return fill(any("count | count | total | root.i | root.j | table[1] | table[k & 7] | longs[2] | bytes[3]") + any("++; | --; |  += k; |  -= #I; |  += #L;"), 0);
    }

    String guarded(String body, int depth) {
        String name = "e" + names++;
        String handler = "catch (%s %s) { j += describe(%s);%s}".formatted(
            any("RuntimeException | RuntimeException | Trouble | ArithmeticException | NullPointerException"), name, name, block(depth));
        return "try {" + body + "} " + (chance(75) ? handler + (chance(25) ? " finally {" + block(depth) + "}" : "") : "finally {" + block(depth) + "}");
    }

    String leave(int size) { return result == Type.VOID ? "return;" : "return " + expression(result, size) + ";"; }

    String statement(int depth) {
        steps += repeats * 10;
        return switch (random.nextInt(depth > 0 ? 21 : 12)) {
            case 0, 1, 2 -> call(Type.VOID, 1, () -> fill("j = churn(#L)", 1)) + ";";
            case 3 -> fill(any("if (#B && (#I & 3) == 0) throw new Trouble(#I); | if (#B && #B) " + leave(1).replace(" | ", "|")), 1);
            case 4 -> !chance(2 * sharing) ? assignment() : fill(any("System.arraycopy(#A, #I & 3, #A, #I & 3, 4); | System.arraycopy(bytes, #I & 3, bytes, #I & 3, #I & 3);"
                + " | list.add(#N); | map.merge(#I & 15, #L, Long::sum); | text.append(#I); | flag = #I; | k += flag + list.size(); | k += Late.value;"
                + " | ((Object[]) nodes)[#X] = #B && #B ? \"s\" : #N; | if (#B && ++prints < 5) System.out.println(#D);"), 1);
            case 5 -> chance(50) ? update() : assignment();
            case 6 -> chance(50) && !labels.isEmpty() ? jump() : assignment();
            case 12, 13 -> loop(2 + random.nextInt(7), () -> block(depth - 1));
            case 14, 20 -> labels.isEmpty() ? nest(2 + random.nextInt(2), depth - 1) : nest(1, depth - 1);
            case 15 -> fill("if (#B) {", 2) + block(depth - 1) + "} else {" + block(depth - 1) + "}";
            case 16, 17 -> guarded(block(depth - 1), depth - 1);
            case 18 -> fill("switch (#I & 3) { case 0:", 1) + block(0) + "case 1:" + block(0) + "break; default:" + block(0) + "}";
            case 19 -> fill("synchronized (#N) {", 1) + block(depth - 1) + "}";
            default -> assignment();
        };
    }

    String block(int depth) {
        StringBuilder text = new StringBuilder("\n");
        for (int left = 1 + random.nextInt(2 + depth); left > 0; left--) text.append(statement(depth)).append('\n');
        return text.toString();
    }

    String method(String name, Type type, boolean mayRecurse) {
        result = type;
        steps = 200;
        repeats = mayRecurse && chance(25) ? 7 : 1;
        String again = name + "(depth - 1, #I, #L, #D, #N, #A)";
        String recursion = repeats == 1 ? "" : fill("if (depth > 0) { " + switch (type) {
            case INT, LONG, DOUBLE -> "%s += %s + %s;".formatted(variable(type, false, 0), again, again);
            case NODE -> "o = new Twin(k, %s); o.next.next = %s;".formatted(again, again);
            default -> again + "; " + again + ";";
        } + " }\n", 0);
        String body = (chance(60) ? guarded(block(2), 0) : block(2)) + "\n" + recursion + block(1) + leave(1);
        methods.add(new Method(name, type, steps));
        return "%s %s(int depth, int i, long j, double d, Node n, int[] a) {\nint k = 1, w0, w1, w2, w3; Node o = root;\n%s\n}\n".formatted(type.name, name, body);
    }

    String program(String name) {
        StringBuilder text = new StringBuilder("class " + name + " extends World {\n");
        for (int m = 0, count = 4 + random.nextInt(4); m < count; m++)
            text.append(method("m" + m, chance(25) ? Type.VOID : pick(VALUES), true));
        text.append("static class Late { static int value = announce(\"" + name + " initialises\"); }\n");
        text.append("long turn(int i, Node n) {\nlong j = i; double d = i; int k = 1; Node o = root; int[] a = table;\n");
        for (Method method : methods) {
            String target = method.result == Type.VOID ? "" : variable(method.result, false, 0) + (method.result.ordinal() < 3 ? " += " : " = ");
            text.append("try { %s%s(2, i + k, j, d, n, a); } catch (RuntimeException e) { j += describe(e); }\n".formatted(target, method.name));
        }
        return text + "return j + i + k + Double.doubleToLongBits(d) + digest(n, 3) + digest(o, 3) + java.util.Arrays.hashCode(a);\n}\n}\n";
    }

    public static void main(String[] args) throws IOException {
        long first = Long.parseLong(args[0]);
        for (long seed = first; seed < first + Long.parseLong(args[1]); seed++)
            Files.writeString(Path.of(args[2], "P" + seed + ".java"), new Generator(seed).program("P" + seed));
    }
}
