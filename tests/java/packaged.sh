#!/bin/sh
# Programs that others wrote, from Debian's packages and the JDK, do on spmt-java what they do on java.
# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

jars=/usr/share/java
inputs=$SOURCE_DIR/tests/java/packaged
modes=${SPMT_MODES:-off auto stress}
cd "$scratch" || exit

# installed JAR PACKAGE
installed() {
    [ -f "$jars/$1" ] || { skip "$2" "it is not installed" && false; }
}

if installed js.jar rhino; then
    expected_status=3
    same_as_java "rhino, compiling" -jar "$jars/js.jar" "$inputs/script.js"
    same_as_java "rhino, interpreting" -jar "$jars/js.jar" -opt -1 "$inputs/script.js"
fi

# pigeons PIGEONS HOLES: clauses that put each pigeon in a hole of its own.
pigeons() {
    awk -v n="$1" -v h="$2" 'BEGIN {
        print "p cnf", n * h, n + h * n * (n - 1) / 2
        for (p = 0; p < n; p++) {
            for (i = 1; i <= h; i++) printf "%d ", p * h + i
            print 0
            for (q = 0; q < p; q++) for (i = 1; i <= h; i++) print -(p * h + i), -(q * h + i), 0
        }
    }'
}

if installed org.ow2.sat4j.core.jar sat4j; then
    unstable='^c .*(@|time|speed|memory|Memory|java\.|done|processors)'
    pigeons 9 9 >roomy.cnf
    pigeons 7 6 >crowded.cnf
    expected_status=10
    same_as_java "sat4j, satisfiable" -jar "$jars/org.ow2.sat4j.core.jar" roomy.cnf
    expected_status=20
    same_as_java "sat4j, unsatisfiable" -jar "$jars/org.ow2.sat4j.core.jar" crowded.cnf
    unstable=
fi

expected_status=0
products=$scratch/products
if installed jflex.jar jflex; then
    same_as_java jflex -cp "$jars/jflex.jar:$jars/cup_runtime.jar" jflex.Main -d "$products" \
        "$inputs/words.flex"
fi

same_as_java javac -m jdk.compiler/com.sun.tools.javac.Main -d "$products" \
    "$SOURCE_DIR/tests/java/programs/RayTracer.java" "$SOURCE_DIR/tests/java/programs/WordIndex.java"
finish
