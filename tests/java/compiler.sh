#!/bin/sh
# Compiled code does what java does, in parents and in children, and wherever it falls back.
# shellcheck disable=SC2317 # The functions run through check.
# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

java=$SOURCE_DIR/tests/java
# Each of these lines has a value to spill, and so the native frame dwarfs the method's own.
cat >"$scratch/Spills.java" <<END
public class Spills {
    static double descend(int left, double x) {
        if (left == 0) return 0;
        $(yes 'x = x * x + Math.sin(x);' | head -n 1490)
        return x + descend(left - 1, 0);
    }
    public static void main(String[] args) { System.out.println(descend(900, 0)); }
}
END
cat >"$scratch/Huge.java" <<END
public class Huge {
    static int x;
    static void run(int[] a, int i) { $(yes 'a[i] += x; x ^= a[++i];' | head -n 600) }
    public static void main(String[] args) { for (int i = 0; i < 300; i++) run(new int[601], 0); }
}
END
compile "$scratch/Spills.java" "$scratch/Huge.java" "$java"/compiler/*.java "$java/conformance/Show.java" "$java/conformance/Instructions.java" \
    "$java"/programs/*.java "$java/speculation/Placeholders.java" "$java/speculation/Slices.java"
careful="-Xbatch -XX:CompileThreshold=100"
at_once="-Xcomp -XX:CompileThreshold=100"
at_random="-Xcomp -XX:+DeoptimizeRandom -XX:CompileThreshold=10"

# compiles PATTERN COMMAND...: whether the command compiles a unit that matches.
compiles() {
    pattern=$1
    shift
    "$@" 2>&1 >/dev/null | grep -E " ms $pattern, [0-9]+ instructions$" >/dev/null
}

queens() {
    "$@" -Xbatch -XX:+PrintCompilation -cp "$classes" Queens 9
}

check "a hot method is compiled" compiles "method Queens.place @2" queens "$spmt_java"
is_silent() {
    [ "$("$@" 2>&1)" = "9 queens: 352" ]
}
check "-Xint compiles nothing" is_silent queens "$spmt_java" -Xint
check "nor does a simulation" is_silent queens "$spmt_java" --spmt-simulate=2
says_what_it_models() {
    queens "$spmt_java" --spmt-simulate=2 --spmt-explain 2>&1 | grep "not compiled code"
}
check "and it says so" says_what_it_models

# An installation elsewhere may still supply the module.
does_without_module() {
    cp "$spmt_java" "$scratch/lone" && mkdir "$scratch/.libs" &&
        echo damaged >"$scratch/.libs/spmt-java-compiler.so" &&
        queens "$scratch/lone" 2>/dev/null | grep -x "9 queens: 352"
}
check "with a damaged module, the program still runs" does_without_module

if [ -f "$BUILD_DIR/staged.stamp" ]; then
    check "the installed VM finds its module" compiles "method Queens.place @2" \
        queens "$(cat "$BUILD_DIR/staged.stamp")/bin/spmt-java"
else
    skip "the installed VM finds its module" "nothing has been installed"
fi

# Whether a worker gets to run is the system's affair, so this tries until one has.
compiles_twin() {
    until compiles "(quick )?twin (method|loop) Queens.place @[0-9]+" queens "$spmt_java" -Xcomp --spmt=stress; do
        [ $((tries += 1)) -lt 50 ] || return
    done
}
tries=0
check "children get a twin" compiles_twin

expected_status=0
modes=off spmt_options=$careful
same_as_java "Exact, compiled with care" -cp "$classes" Exact
same_as_java Corners -cp "$classes" Corners
same_as_java "a weak reference and a full heap" -Xmx32m -cp "$classes" Exact memory
modes="off stress"
same_as_java "the intrinsics of strings and arrays" -cp "$classes" Bulk
modes=off spmt_options="-Xbatch -XX:CompileThreshold=1000"
same_as_java "loops that lose their range checks" -cp "$classes" Ranges 3000
# Otherwise a child of these modes would mostly interpret, in search of a call to fork at.
modes="eager stress" spmt_options="$careful -XX:+DeoptimizeRandom"
same_as_java "loops over logged arrays" -cp "$classes" Logged
modes="off stress" spmt_options=$at_random
same_as_java "loops without range checks, falling back at random" -cp "$classes" Ranges 30
same_as_java "Exact, falling back at random" -cp "$classes" Exact

# Nothing else could make that code outdated.
gets_checks_back() {
    "$spmt_java" --spmt=off -Xbatch -XX:CompileThreshold=1000 -XX:+PrintCompilation -cp "$classes" Ranges 3000 \
        2>&1 >/dev/null | grep -c "method Ranges.stopsShort " | grep -x 2
}
check "a loop that fails the test before it is compiled again" gets_checks_back

overflows_as_deep() {
    # shellcheck disable=SC2086 # The options are several words.
    [ "$("$spmt_java" -Xint -cp "$classes" Exact deepest)" = \
        "$("$spmt_java" $careful -cp "$classes" Exact deepest)" ]
}
check "the stack overflows as deep as in the interpreter" overflows_as_deep

keeps_to_its_stack() {
    # shellcheck disable=SC2086 # The options are several words.
    "$spmt_java" $careful -XX:+PrintCompilation -Xss256k -cp "$classes" Spills 2>"$scratch/units" &&
        grep "Spills.descend .*stays interpreted" "$scratch/units"
}
check "a method that would overflow the native stack is interpreted" keeps_to_its_stack

refuses_what_takes_long() {
    # shellcheck disable=SC2086 # The options are several words.
    "$spmt_java" $careful -XX:+PrintCompilation -cp "$classes" Huge 2>&1 | grep "Huge.run .*stays interpreted"
}
check "so is one that would take too long to compile" refuses_what_takes_long

modes=stress spmt_options="-Xcomp -XX:+DeoptimizeRandom"
same_as_java Instructions -cp "$classes" Instructions
spmt_options=$at_random
for program in Placeholders Slices; do
    same_as_java "$program" -cp "$classes" "$program"
done

modes="auto stress" spmt_options=$at_once
while read -r program size; do
    same_as_java "$program" -cp "$classes" "$program" "$size"
done <<END
Gravity 150
Ledger 150
MergeSort 20000
Options 20
RayTracer 41
Trees 12
END
finish
