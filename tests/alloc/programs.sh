#!/bin/sh
# The allocators under memory tools, in the example, and preloaded into real programs.
# shellcheck disable=SC2317 # `check` calls the functions
. "$SOURCE_DIR/tests/support/tap.sh"

bench=$SOURCE_DIR/tests/bench/alloc
libraries=$BUILD_DIR/.libs

have() {
    command -v "$1" >/dev/null
}

# The library itself is built as usual, with no sanitizer.
build_misuse() {
    $CC -g "$@" -I"$SOURCE_DIR/alloc/include" "$SOURCE_DIR/tests/alloc/misuse.c" \
        -L"$libraries" -Wl,-rpath,"$libraries" -lspmt-alloc
}

memcheck() {
    valgrind -q --error-exitcode=1 --leak-check=full "$@"
}

reports() {
    message=$1
    shift
    ! "$@" 2>"$scratch/report" && grep -q "$message" "$scratch/report"
}

# check_tool NAME MESSAGE COMMAND...
check_tool() {
    tool=$1 message=$2
    shift 2
    check "$tool accepts correct use" "$@" none
    for fault in root part string; do
        check "$tool sees a $fault used after put" reports "$message" "$@" "$fault"
    done
}

cuts_mallocs_by_90_percent() {
    line=$("$bench/count-mallocs.sh" "$BUILD_DIR/tests/bench/alloc/requests" 500) || return
    echo "$line"
    percent=${line##*: }
    [ "${percent%\% fewer}" -ge 90 ]
}

# The loader complains on standard error if it cannot preload.
runs_unchanged() {
    "$bench/programs.sh" "$1" "$scratch" >"$scratch/expected" 2>&1 &&
        LD_PRELOAD=$libraries/libspmt-malloc.so \
            "$bench/programs.sh" "$1" "$scratch" >"$scratch/actual" 2>&1 &&
        [ -s "$scratch/actual" ] && cmp "$scratch/expected" "$scratch/actual"
}

if build_misuse -fsanitize=address -o "$scratch/sanitized" 2>/dev/null; then
    check_tool AddressSanitizer use-after-poison "$scratch/sanitized"
else
    skip "AddressSanitizer sees a use after put" "the compiler lacks it"
fi

if have valgrind; then
    build_misuse -o "$scratch/plain"
    check_tool Valgrind "Invalid read" memcheck "$scratch/plain"
    check "the string cache cuts malloc calls by 90%" cuts_mallocs_by_90_percent
else
    skip "Valgrind sees a use after put, and counts malloc calls" "it is not installed"
fi

check "aborts for refills change no kernel's result" "$BUILD_DIR/tests/bench/alloc/zones" 1
check "the advection example finds the exact solution" "$BUILD_DIR/docs/examples/advection" 3

have git && "$bench/programs.sh" prepare "$scratch" 10
for program in python3 perl sqlite3 git gcc sort; do
    if have git && have "$program"; then
        check "$program runs unchanged on libspmt-malloc.so" runs_unchanged "$program"
    else
        skip "$program runs unchanged on libspmt-malloc.so" "it or git is not installed"
    fi
done

finish
