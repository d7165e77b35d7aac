#!/bin/sh
# Each shared library exports exactly the names in its list in exports/. With --update, this writes
# the lists instead.
# shellcheck disable=SC2317 # The functions run through check.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"

lists=$SOURCE_DIR/tests/structure/exports

# Some linkers add names of their own.
exports_of() {
    nm -D --defined-only --format=posix "$BUILD_DIR/.libs/$1.so" | cut -d ' ' -f 1 |
        grep -Evx '_init|_fini|_end|_edata|__bss_start' | LC_ALL=C sort
}

# Takes a library and a list.
agree() {
    exports_of "$1" | diff -U0 "$2" - && return
    echo "If this is meant, run ./run exports and commit the list."
    return 1
}

disagrees_when_edited() {
    sed "$1" "$lists/libspmt.txt" >"$scratch/edited" && ! agree libspmt "$scratch/edited" >/dev/null
}

if [ ! -f "$BUILD_DIR/.libs/libspmt.so" ]; then
    skip "the exported names" "this build has no shared libraries"
    finish
fi
for library in "$BUILD_DIR"/.libs/libspmt*.so; do
    name=$(basename "$library" .so)
    if [ "${1-}" = --update ]; then
        exports_of "$name" >"$lists/$name.txt"
    else
        check "$name.so exports the listed names" agree "$name" "$lists/$name.txt"
    fi
done
[ "${1-}" != --update ] || exit 0

check "a name that is not listed is caught" disagrees_when_edited 1d
check "so is a listed one that is gone" disagrees_when_edited '1i spmt_a'
finish
