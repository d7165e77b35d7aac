#!/bin/sh
# Builds whole programs against the installed spmt-native, in every way that a user might, and
# compares them with their sequential selves. NATIVE_SEEDS names the generated ones.
# shellcheck disable=SC2317,SC2086 # The functions run through check, and the flags are many words.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"
# shellcheck source=tests/support/staged.sh
. "$SOURCE_DIR/tests/support/staged.sh"

here=$SOURCE_DIR/tests/libspmt/native
example=$SOURCE_DIR/docs/examples/records.c
flags=$(installed_flags spmt-native)
alone="-DSPMT_SEQUENTIAL -I$staged_prefix/include"
cd "$scratch" || exit

# Takes a file of output, and a command that may start with variables.
gives() {
    expected=$1
    shift
    env SPMT_STATS=stats "$@" >output && cmp "$expected" output
}

has_committed() {
    grep -q '^  "commits": [1-9]' stats
}

runs_alone_because() {
    reason=$1
    shift
    gives records.out "$@" && grep '"note"' stats | grep "$reason" && grep -q '"forks": 0' stats
}

example_builds() {
    $CC -O2 -Wall -Wextra -Wpedantic -Werror -std=c99 "$example" $alone -o sequential &&
        ./sequential >records.out && grep -qx '837799 takes 524 steps' records.out &&
        $CC -O2 -Wall -Wextra -Wpedantic -Werror -std=c99 "$example" $flags -o records
}

example_is_observed() {
    gives records.out SPMT_POLICY=stress SPMT_REPORT=report SPMT_TRACE=trace ./records &&
        has_committed && grep -q '"name": "try_seed"' stats && grep -q try_seed report &&
        grep -q traceEvents trace
}

runs_alone_when_built() {
    "$@" -o other 2>warnings && runs_alone_because "no twin" ./other
}

unmarked_body_is_named() {
    { sed 's/^SPMT_SPECULATIVE //' "$example" && echo 'SPMT_SPECULATIVE void f(int *p) { ++*p; }'; } \
        >unmarked.c && $CC -O2 unmarked.c $flags -o other &&
        runs_alone_because "mark it" SPMT_POLICY=eager ./other
}

empty_loop_starts_no_worker() {
    sed 's/1000000/1/' "$example" >empty.c && $CC -O2 empty.c $flags -o other &&
        SPMT_STATS=stats ./other && grep -q '"workers": 0' stats && grep 'long enough' stats
}

# Each is alone in its file, since GCC's state after one may hide a crash in another.
body_compiles() {
    printf '#include <spmt/native.h>\n%s\n' "$2" >body.c &&
        $CC -x "$1" -O2 -fchecking -c body.c $flags
}

is_refused() {
    gives records.out "$1" ./records 2>errors && grep "${1%%=*}: $2" errors
}

# Takes a compiler, a source file, and options.
agrees_with_sequential() {
    "$@" $alone -lm -o sequential && ./sequential >expected && "$@" $flags -o speculative &&
        gives expected ./speculative &&
        gives expected SPMT_POLICY=eager SPMT_WORKERS=3 ./speculative || return
    for seed in 1 2 3; do
        gives expected SPMT_POLICY=stress SPMT_SEED=$seed SPMT_WORKERS=$seed ./speculative || return
    done
}

generated_loops_agree() {
    awk -v seed="$1" -v loops=25 -f "$here/generate.awk" >loops.c &&
        agrees_with_sequential $CC -w -O$(($1 % 4)) loops.c
}

check "the example builds, with the library and without" example_builds
check "it gives the sequential output" gives records.out ./records
check "its statistics, report and trace name the body" example_is_observed
check "with no workers it runs alone, and says why" \
    runs_alone_because "SPMT_WORKERS is 0" SPMT_WORKERS=0 ./records
check "on one core too" runs_alone_because "one core" \
    taskset -c "$(taskset -cp $$ | sed 's/.*[ ,-]//')" ./records
check "without the flags too" runs_alone_when_built \
    $CC -O2 "$example" -I"$staged_prefix/include" -L"$staged_prefix/lib" -lspmt-native
check "with -flto too" runs_alone_when_built $CC -O2 -flto "$example" $flags
check "with -ftrapv too" runs_alone_when_built $CC -O2 -ftrapv "$example" $flags
if command -v clang >/dev/null; then
    check "with Clang too" runs_alone_when_built clang -O2 "$example" $flags
else
    skip "with Clang too" "clang is not installed"
fi
check "with an unmarked body too" unmarked_body_is_named
check "a loop with nothing to gain starts no worker" empty_loop_starts_no_worker
check "a bad number of workers is reported" is_refused SPMT_WORKERS=two "must be a number"
check "a bad policy is reported" is_refused SPMT_POLICY=fast "must be auto"
check "a file that cannot be written is reported" is_refused SPMT_REPORT=no/folder "No such file"
check "a body that uses only a thread's variable compiles" body_compiles c \
    '_Thread_local long t; SPMT_SPECULATIVE void f(long i, void *p) { t += i; }'
check "so does one that only catches" body_compiles c++ \
    'SPMT_SPECULATIVE void f(int *p) { try { if (*p) throw 1; } catch (int) { *p = 0; } }'
check "and one that calls what GCC cannot copy" body_compiles c \
    'void out(void); __attribute__((noinline)) void h(int *p) { ++*p; }
    __attribute__((noipa)) static void g(int *p) { if (*p) { out(); h(p); } }
    SPMT_SPECULATIVE void f(int *p) { if (p[1]) g(p); }'
check "and one with a compare-and-swap" body_compiles c \
    'SPMT_SPECULATIVE void f(int *p) { int e = 0; __atomic_compare_exchange_n(p, &e, 1, 0, 5, 5); }'
check "C++ gives the sequential output" agrees_with_sequential g++ -O2 "$here/objects.cc"
for seed in ${NATIVE_SEEDS:-1 2 4}; do
    check "generated loops give the sequential output, seed $seed" generated_loops_agree "$seed"
done
finish
