# shellcheck shell=sh
# What the tests of spmt-workload and of the files that it writes share.

# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"
cd "$scratch" || exit

# Libtool's wrapper script takes longer than most of these runs.
program=$BUILD_DIR/.libs/spmt-workload
[ -x "$program" ] || program=$BUILD_DIR/spmt-workload

workload() {
    LD_LIBRARY_PATH=$BUILD_DIR/.libs timeout 120 "$program" "$@"
}

# holds FILE EXPRESSION: whether jq finds it true of that JSON.
holds() {
    jq -e "$2" "$1" >/dev/null || { echo "not so in $1: $2" && return 1; }
}

# The JSON within a page.
data_of() {
    sed -n '/^<script type="application\/json"/,/^<\/script>/p' "$1" | sed '1d; $d'
}

command -v jq >/dev/null || { skip "all of these tests" "jq is missing" && finish; }
