#!/bin/sh
# The benchmark's programs, at small sizes, print what they print on java.

# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

compile "$SOURCE_DIR"/tests/java/programs/*.java "$SOURCE_DIR"/tests/java/styles/*.java
head -c 40000 "$XZ_JAR" >"$scratch/data"

while read -r program size; do
    same_as_java "$program" -cp "$classes:$XZ_JAR" "$program" "$size"
done <<END
Chain 20
Gravity 150
Ledger 150
MergeSort 20000
Options 20
Queens 9
RayTracer 41
Trees 12
WordIndex 12
XzBlocks $scratch/data
TreeSum 9
Waves 20
Galaxy 150
Routes 60
ListSort 200
Matrices 16
Factorials 120
Villages 2
Meshes 12
Distances 40
Subsets 16
Cipher 4000
Trials 40
END

jars=$(dirname "$XZ_JAR")
if [ -f "$jars/commons-lang3.jar" ] && [ -f "$jars/guava.jar" ]; then
    XZ_JAR=$jars/commons-lang3.jar:$jars/guava.jar
    compile "$SOURCE_DIR"/tests/java/libraries/*.java
    same_as_java Spelling -cp "$classes:$XZ_JAR" Spelling 30
    same_as_java Digests -cp "$classes:$XZ_JAR" Digests 20
else
    skip "programs on other libraries" "commons-lang3 or Guava is not installed"
fi
finish
