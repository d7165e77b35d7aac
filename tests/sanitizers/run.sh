# shellcheck shell=sh
# sanitize NAME SANITIZERS PROGRAM... builds the Check programs again, with the libraries, in a
# folder of their own, and reports each as one test.
. "$SOURCE_DIR/tests/support/tap.sh"

build_all() {
    unset MAKEFLAGS MFLAGS MAKELEVEL
    make -s -C "$BUILD_DIR" -j"$(nproc)" -f "$SOURCE_DIR/tests/support/rebuild.mk" \
        FROM="$SOURCE_DIR" TO="$folder" FLAGS="-Og -g1 $flags" PROGRAMS="$*" rebuilt
}

run_one() {
    $fixed_layout "$folder/$1" >"$scratch/output" 2>&1 && return
    grep -v '^ok' "$scratch/output"
    return 1
}

sanitize() {
    name=$1 flags="-fsanitize=$2 -fno-sanitize-recover=all -w" folder=$BUILD_DIR/sanitized/$2
    folder=${folder%%,*}
    shift 2
    export TSAN_OPTIONS=halt_on_error=1 UBSAN_OPTIONS=print_stacktrace=1
    # Older sanitizers fail at random where addresses have much randomness.
    fixed_layout="setarch -R"
    $fixed_layout true 2>/dev/null || fixed_layout=

    echo 'int main(void) { return 0; }' >"$scratch/probe.c"
    # shellcheck disable=SC2086
    if ! { $CC $flags -o "$scratch/probe" "$scratch/probe.c" && $fixed_layout "$scratch/probe"; }; then
        skip "$name" "it does not work here"
    else
        check "the tests build with $name" build_all "$@"
        [ "$tap_failed" = 0 ] || finish
        for program; do
            check "$program passes under $name" run_one "$program"
        done
    fi
    finish
}
