#!/bin/sh
# Costs by the kernel's counters. Those of hardware are tried only where the machine has them.
# shellcheck disable=SC2317
# shellcheck source=tests/alloc/heapprof/profile.sh
. "$SOURCE_DIR/tests/alloc/heapprof/profile.sh"

# check_by COUNTER NAME COMMAND...
check_by() {
    counter=$1
    shift
    if profile --counter="$counter" -- true || ! grep -Eq 'no counter of|refuses' summary.txt; then
        check "$@"
    else
        skip "$1" "$(cat summary.txt)"
    fi
}

faults_are_each_threads_own() {
    profile --counter=page-faults -- "$scenarios" fault-everywhere &&
        holds '.counter.unit == "faults"' 'run.notes == []' \
            '.calls.malloc | .count == 501 and .cost.p50 == 1 and .cost.p90 == 1' \
            '.calls.malloc.cost.mean | near(1; 0.15)' '.calls.munmap.cost.p90 == 0' &&
        grep -q 'costs are faults' summary.txt
}

# The mock's malloc spins for 5,000 ticks, and its free does nothing.
tells_dear_from_cheap() {
    "$CC" -shared -fPIC -o mock.so "$SOURCE_DIR/tests/alloc/heapprof/mock_allocator.c" &&
        profile --counter="$1" --allocator=./mock.so -- "$scenarios" holes &&
        holds 'run.timer_cost > 0' '.calls.malloc.cost.p50 | . > 100 and . < 50000' \
            '.calls.free.cost.p50 < .calls.malloc.cost.p50 / 4'
}

descriptors_stay_the_programs() {
    profile --counter=page-faults -- "$scenarios" take-every-descriptor &&
        holds '.calls.malloc.cost.timed == 10'
}

refusal_is_explained() {
    "$scenarios" forbid-counters "$heapprof" --counter=task-clock -- touch ran 2>summary.txt
    same $? 125 && grep -q 'refuses.*perf_event_paranoid' summary.txt && [ ! -e ran ]
}

late_refusal_loses_only_costs() {
    profile --counter=task-clock -- "$scenarios" forbid-counters "$scenarios" holes &&
        holds '.calls.malloc | .count == 10000 and .cost == null' &&
        grep -q 'counted but not timed' summary.txt
}

check_by page-faults "each thread and child counts its own page faults" faults_are_each_threads_own
for name in task-clock cycles instructions; do
    check_by $name "$name tells a dear call from a cheap one" tells_dear_from_cheap $name
done
check_by page-faults "the program may take the counter's descriptor" descriptors_stay_the_programs
if "$scenarios" forbid-counters true; then
    check "a refusal is explained before anything runs" refusal_is_explained
    check_by task-clock "a process that is refused is still counted" late_refusal_loses_only_costs
else
    skip "refusals are explained" "the kernel lacks seccomp"
fi
finish
