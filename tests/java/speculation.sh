#!/bin/sh
# Programs that tempt a child to show itself. SEEDS sets how many runs each has under stress.

# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

# What a stale register keeps alive would depend on when a compilation ends.
SPMT_OPTIONS=${SPMT_OPTIONS:--Xint}

compile "$SOURCE_DIR"/tests/java/speculation/*.java "$SOURCE_DIR"/tests/java/speculation/faulty/*.java

# shellcheck disable=SC2317 # It is called through check.
has_counted() {
    for counter in "$@"; do
        grep -Eq "^ {2,4}\"$counter\": [1-9]" "$scratch/stats" && continue
        echo "no $counter"
        return 1
    done
}

# simulates EXPRESSION ARG...: the run succeeds, and the expression is true of its statistics. In a
# real run it is up to the scheduler whether a child gets far enough to commit or to crash.
# shellcheck disable=SC2317
simulates() {
    expression=$1
    shift
    timeout 300 "$spmt_java" --spmt-simulate=2 --spmt-stats="$scratch/stats" -cp "$classes" "$@" \
        >"$scratch/output" && jq -e "$expression" "$scratch/stats"
}

for source in "$SOURCE_DIR"/tests/java/speculation/*.java; do
    program=$(basename "$source" .java)
    [ "$program" != Hashes ] || continue
    modes="off auto eager"
    spmt_options=
    same_as_java "$program" -Xmx64m -cp "$classes" "$program"
    for seed in $(seq "${SEEDS:-2}"); do
        spmt_options="--spmt-seed=$seed --spmt-workers=$((1 + seed % 2)) --spmt-stats=$scratch/stats"
        check "$program, --spmt=stress, seed $seed" matches_java --spmt=stress -Xmx64m -cp "$classes" "$program"
    done
    check "$program had its children forked and aborted" has_counted forks aborts
done

transcript "$scratch/expected" "$spmt_java" --spmt=off -cp "$classes" Hashes
check "identity hashes are well spread" grep -qx "exit status 0" "$scratch/expected"
spmt_options=--spmt-stats=$scratch/stats
for mode in off auto eager stress; do
    check "identity hashes repeat, --spmt=$mode" matches_java --spmt=$mode -cp "$classes" Hashes
done
check "Hashes has its children committed and aborted" simulates '.commits > 0 and .aborts > 0' --spmt=stress Hashes
check "and prints the same then" sh -c "grep -v '^exit status' '$scratch/expected' | cmp - '$scratch/output'"
check "no child gives a hash while a finalizer runs" \
    simulates 'any(.sites[].stops_at[].name; test("^Finalizing.*identityHashCode"))' --spmt=eager Finalizing

# Under this plugin a child forks none of its own, so one child runs all that follows a call.
check "a referent that a child has only compared is not freed under it" \
    simulates '.faults == 0 and any(.sites[]; (.name | test("dropAndOverwrite$")) and .conflicts > 0)' \
    --spmt=eager --spmt-plugin="$BUILD_DIR/tests/libspmt/workload/.libs/plugin.so" -Xmx8m Cleared

# shellcheck disable=SC2317
survives_faults() {
    simulates '.faults > 0' --spmt=eager Corrupt && [ "$(cat "$scratch/output")" = 150000 ]
}
check "a child that crashes is aborted, and counted" survives_faults

# shellcheck disable=SC2317
overflows_as_deep() {
    for mode in off stress; do
        "$spmt_java" --spmt="$mode" -cp "$classes" Loops deepest >"$scratch/$mode" || return
    done
    diff "$scratch/off" "$scratch/stress"
}
check "loops that run as calls take none of the stack's room" overflows_as_deep

check "nested loops get children" simulates 'any(.sites[].name; test("runs a loop"))' --spmt=stress Loops

commits_at_chunks='[.sites[] | select(.name | test("runs a chunk")) | .commits] | add // 0'
check "children of chunks are committed" simulates "$commits_at_chunks | . > 0" --spmt=stress Slices
for name in chunks slices; do
    check "they can be switched off, as $name" \
        simulates "$commits_at_chunks | . == 0" --spmt=stress --spmt-without=$name Slices
done

# shellcheck disable=SC2317
stages_gain() {
    simulates ".estimated_speedup > $1" -Xint --spmt-simulate=8 Stages 300 "$2" &&
        "$spmt_java" --spmt=off -cp "$classes" Stages 300 "$2" | cmp - "$scratch/output"
}
check "a turn of two equal stages spreads over more than two cores" stages_gain 3 0
check "and conflicts in its first stage change no result" stages_gain 1 23

share='.committed_ns / .elapsed_ns'
at_borrow='.sites[] | select(.name | endswith("calls Scratch.borrow"))'
check "children guess what a call borrows and puts back" \
    simulates "any($at_borrow; .conflicts < .commits / 2)" -Xint Scratch pool
check "and conflict if they may not" \
    simulates "any($at_borrow; .conflicts > .commits / 2)" -Xint --spmt-without=guesses Scratch pool
check "children foresee the size of a list of results, and so skip turns" \
    simulates "$share > 0.5 and .commits < 1400" -Xint Scratch list
check "children find interned strings and loaded classes" \
    simulates '.stops_by_cause.unsafe < .commits / 3' -Xint Scratch names
check "a thread that waits for input does not end elision" \
    simulates '([.sites[].stops_at[] | select(.name | test("Vector")) | .count] | add) < 5 and
        any(.sites[]; (.name | endswith("calls Scratch.count")) and .commits > 0)' \
    -Xint --spmt=eager Scratch reader

modes=stress
for technique in deferral private-objects; do
    spmt_options=--spmt-without=$technique
    for program in Placeholders Garbage; do
        same_as_java "$program without $technique" -cp "$classes" "$program"
    done
done
finish
