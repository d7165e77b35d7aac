#!/bin/sh
# Each program in conformance/ does on spmt-java what it does on java.
# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

programs=$SOURCE_DIR/tests/java/conformance
asm=--add-exports=java.base/jdk.internal.org.objectweb.asm=ALL-UNNAMED
compile "$asm" "$programs"/*.java

expected_status=0
for program in Arithmetic Instructions Nulls Lambdas Handles Reflection Loaders Threads; do
    same_as_java "$program" -cp "$classes" "$program"
done
same_as_java Bytecode "$asm" -cp "$classes" Bytecode
spmt_options=-Xint # What a stale register keeps alive would depend on when a compilation ends.
same_as_java Memory -Xmx32m -cp "$classes" Memory
spmt_options=

for library in jni_library jni_table; do
    "$CC" -shared -fPIC -pthread -I"$JDK_HOME/include" -I"$JDK_HOME/include/linux" \
        -o "$scratch/lib$library.so" "$programs/$library.c" -lm
done
same_as_java Jni "-Djava.library.path=$scratch" -cp "$classes" Jni
same_as_java JniTable "-Djava.library.path=$scratch" -cp "$classes" JniTable
check "Java rounds to the nearest, whatever a library sets" \
    test "$("$spmt_java" "-Djava.library.path=$scratch" -cp "$classes" JniTable round | uniq)" = "[0.3333333333333333]"

# shellcheck disable=SC2317
stops_at_flag() {
    "$spmt_java" "-Djava.library.path=$scratch" --spmt-simulate=2 --spmt=eager --spmt-without=elision \
        --spmt-stats="$scratch/stats" -cp "$classes" Visitor ${2:+"$2"} >/dev/null &&
        jq -e "any(.sites[].stops_at[].name; test(\"volatile Visitor.flag\")) == $1" "$scratch/stats"
}
check "a child of the only thread reads a volatile field" stops_at_flag false
check "but not once a native thread has attached" stops_at_flag true attach

input=$scratch/input
echo "1 2.5 word" >"$input"
same_as_java Library -Dname=value -cp "$classes" Library

expected_status=1
same_as_java Exceptions -cp "$classes" Exceptions

expected_status=0
modes=${SPMT_MODES:-off auto}
spmt_options=-Xint
same_as_java Liveness -Xmx32m -cp "$classes" Liveness
spmt_options=
same_as_java Management -cp "$classes" Management
modes=off
same_as_java "Handles with the JDK's assertions" -esa -cp "$classes" Handles
same_as_java "a collection among thousands of threads" -Xss256k -cp "$classes" Threads crowd
same_as_java "idle threads hold little of the heap" -Xmx32m -cp "$classes" Memory idle
compile -g "$programs/Nulls.java"
same_as_java "Nulls with the names of locals" -cp "$classes" Nulls

check "damaged class files are refused or loaded, without a crash" \
    "$spmt_java" --spmt=off -cp "$classes" Fuzz "${SPMT_SEED:-1}" "${SPMT_TRIALS:-10000}" "$classes"
finish
