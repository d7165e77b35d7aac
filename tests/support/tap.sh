# shellcheck shell=sh
# TAP for shell tests. `make check` sets SOURCE_DIR, BUILD_DIR, CC, JDK_HOME, JAVA, JAVAC and XZ_JAR.
#
#     . "$SOURCE_DIR/tests/support/tap.sh"
#     check "what must hold" COMMAND [ARG...]
#     skip "what must hold" "why it cannot be tried here"
#     finish
#
# $scratch is an empty folder that is removed at exit.

tap_count=0
tap_failed=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Passes if the command or function, run in a subshell, exits with 0. Its output becomes comments.
check() {
    tap_name=$1
    shift
    tap_count=$((tap_count + 1))
    if tap_output=$("$@" 2>&1); then
        echo "ok $tap_count - $tap_name"
    else
        echo "not ok $tap_count - $tap_name"
        tap_failed=1
    fi
    [ -z "$tap_output" ] || printf '%s\n' "$tap_output" | sed 's/^/# /'
}

skip() {
    tap_count=$((tap_count + 1))
    echo "ok $tap_count - $1 # SKIP $2"
}

finish() {
    echo "1..$tap_count"
    exit "$tap_failed"
}
