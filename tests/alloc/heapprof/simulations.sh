#!/bin/sh
# --cache and --accesses, on a program whose accesses are known.
# shellcheck disable=SC2016,SC2317
# shellcheck source=tests/alloc/heapprof/profile.sh
. "$SOURCE_DIR/tests/alloc/heapprof/profile.sh"

# The objects take 64,000 bytes under glibc, which miss on each of 200 rounds, and 16,000 under the
# mock, which stay. The array of them is read alike under both.
misses_follow_the_allocator() {
    export VALGRIND_OPTS=--D1=65536,16,64
    "$CC" -shared -fPIC -o mock.so "$SOURCE_DIR/tests/alloc/heapprof/mock_allocator.c" &&
        profile --cache --allocator=glibc --allocator=./mock.so -- "$scenarios" read-often 200 &&
        holds '[.runs[].simulated_cache.first_level_misses] |
                (.[0] | near(200 * 1250; 10000)) and .[1] < 10000' \
            'run.simulated_cache | .data_accesses > 200 * 2000 * 3 and .last_level_misses < 10000' \
            'run.simulated_cache | [.first_level, .last_level | split(" ")[0]] ==
                ["65536", "8388608"]' &&
        grep -q 'simulated data cache misses' summary.txt
}

# The shell's input is repeated too, and the busiest process is its child.
accesses_are_exact() {
    echo 7 | profile --accesses -- sh -c 'read -r n; "$0" read-often "$n"; exit 3' "$scenarios"
    same $? 3 &&
        holds '.accesses | [.process_count, .unread_bytes] == [2, 3000]' 'run.notes == []' \
            '[.accesses.sites[] | [.stack[0].function, .calls, .bytes, .read_bytes,
                .written_bytes]] == [["hold", 2000, 16000, 14000, 0], ["write_only", 1, 3000, 0, 3000]]' &&
        grep -q '13.7 KiB in objects from hold < read_often' summary.txt
}

failure_keeps_the_profile() {
    export VALGRIND_OPTS=--D1=nonsense
    profile --cache -- "$scenarios" holes
    same $? 1 && holds '.calls.malloc.count == 10000' 'run.simulated_cache == null' &&
        grep -q 'cachegrind left no figures' summary.txt && grep -q nonsense summary.txt
}

needs_valgrind() {
    PATH=$scratch "$heapprof" --accesses -- "$scenarios" holes 2>summary.txt
    same $? 125 && grep -q -- '--accesses needs valgrind' summary.txt
}

check_with valgrind "simulated misses follow the allocator's layout" misses_follow_the_allocator
check_with valgrind "the bytes read and written at each site are exact" accesses_are_exact
check_with valgrind "a simulation that fails leaves the rest of the profile" failure_keeps_the_profile
check "without Valgrind it says so" needs_valgrind
finish
