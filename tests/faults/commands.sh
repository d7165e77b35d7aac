#!/bin/sh
# The commands in hard surroundings: each gives the right result or a clear message.
# shellcheck disable=SC2317 # `check` calls the functions.

# shellcheck source=tests/java/compare.sh
. "$SOURCE_DIR/tests/java/compare.sh"

# The long mode tries sixteen times as many limits.
fineness=$((${SPMT_TEST_LONG:-0} > 0 ? 16 : 1))
out=$scratch/out

# The first COUNT of the cores that we may use.
cores() {
    awk -v count="$1" '$1 == "Cpus_allowed_list:" {
        for (i = 1; i <= split($2, ranges, ","); i++) {
            last = split(ranges[i], ends, "-")
            for (core = ends[1]; core <= ends[last] && count-- > 0; core++)
                printf "%s%d", listed++ ? "," : "", core
        }
    }' /proc/self/status
}

# workload and java OPTION... run after the words in $prefix. They succeed only with the right result.
prefix=
# shellcheck disable=SC2086
workload() {
    timeout 100 $prefix "$workload_program" parents --calls=30 --grain=2us "$@" >"$out" 2>&1
}

# shellcheck disable=SC2086
java() {
    timeout 100 $prefix "$spmt_java" "$@" -cp "$classes" Queens 8 >"$out" 2>&1 || return
    [ "$(cat "$out")" = "8 queens: 92" ] || return 99
}

shows() {
    "$@" || { cat "$out" && return 1; }
}

# refuses STATUS PATTERN COMMAND...
refuses() {
    status=$1 pattern=$2
    shift 2
    "$@"
    [ $? = "$status" ] && shows grep -q "$pattern" "$out"
}

on_cores() {
    prefix="taskset -c $(cores "$1")"
    shift
    shows "$@"
}

# under_limits FROM STEP TO STATUS COMMAND...: runs it with that many KiB of address space. At the
# first limit it must say what is short and exit with STATUS, at the last succeed, and between them
# do either.
under_limits() {
    first=$1 step=$(($2 / fineness)) last=$3 status=$4 refusals=0 results=0
    shift 4
    for limit in $(seq "$first" "$step" "$last"); do
        prefix="prlimit --as=$((limit * 1024))"
        "$@"
        outcome=$?
        if [ "$outcome" = 0 ]; then
            results=$((results + 1))
        elif [ "$outcome" = "$status" ] && grep -qiE 'memory|address space|cannot start' "$out"; then
            refusals=$((refusals + 1))
        else
            echo "status $outcome under $limit KiB" && cat "$out" && return 1
        fi
    done
    echo "$refusals refusals, $results results"
    [ "$refusals" -gt 0 ] && [ "$outcome" = 0 ]
}

# The program itself, since Libtool's script in its place would not start under a low limit.
workload_program=$BUILD_DIR/.libs/spmt-workload
[ -x "$workload_program" ] || workload_program=$BUILD_DIR/spmt-workload
export LD_LIBRARY_PATH="$BUILD_DIR/.libs"
full='/dev/full.*No space left on device'

for file in stats trace report; do
    check "spmt-workload reports a full disk under --$file" \
        refuses 2 "$full" workload "--$file=/dev/full"
done
check "spmt-workload reports a full disk under --sweep" \
    refuses 2 "$full" workload --sweep=/dev/full --simulate --calls=1
for policy in auto eager stress; do
    check "spmt-workload, $policy, on one core" on_cores 1 workload --policy=$policy
    check "spmt-workload, $policy, with 64 workers on two cores" \
        on_cores 2 workload --policy=$policy --workers=64
done
check "spmt-workload under ulimit -v" \
    under_limits 12288 8192 143360 2 workload --trace="$scratch/trace"
check "a short soak" "$BUILD_DIR/tests/faults/soak" 300000

if [ ! -x "$spmt_java" ]; then
    skip "spmt-java" "it is not built"
    finish
fi
compile "$SOURCE_DIR/tests/java/programs/Queens.java"
for file in stats trace report; do
    check "spmt-java reports a full disk under --spmt-$file" \
        refuses 1 "$full" java "--spmt-$file=/dev/full"
done
for policy in auto eager stress; do
    check "spmt-java, $policy, on one core" on_cores 1 java --spmt=$policy
    check "spmt-java, $policy, with 64 workers on two cores" \
        on_cores 2 java --spmt=$policy --spmt-workers=64
done
check "spmt-java under ulimit -v" \
    under_limits 65536 65536 1048576 1 java --spmt=eager --spmt-trace="$scratch/trace"
finish
