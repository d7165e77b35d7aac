#!/bin/sh
# Random programs do on spmt-java what they do on java. SPMT_SEED is the first program's seed, and
# SPMT_PROGRAMS their number. A difference shows on the line of its program, P and the seed.
# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

seed=${SPMT_SEED:-1}
end=$((seed + ${SPMT_PROGRAMS:-40}))
expected_status=0
compile "$SOURCE_DIR"/tests/java/random/*.java

while [ "$seed" -lt "$end" ]; do
    count=$((end - seed < 250 ? end - seed : 250))
    mkdir "$scratch/batch"
    "$JAVA" -XX:TieredStopAtLevel=1 -cp "$classes" Generator "$seed" "$count" "$scratch/batch"
    compile "$scratch"/batch/*.java
    spmt_options="--spmt-seed=$seed --spmt-stats=$scratch/statistics.json"
    same_as_java "$count programs from seed $seed" -cp "$classes" World "$seed" "$count"
    echo "# in the last mode: $(grep -oE '"(forks|commits)": *[0-9]+' "$scratch/statistics.json" | head -n 2 | xargs)"
    rm -r "$scratch/batch" "$classes"/P[0-9]*.class
    seed=$((seed + count))
done
finish
