#!/bin/sh
# No #include points upward or at another part's private header, and no #includes or calls form a
# circle. Then each of those is planted in a copy, to see the check fail.
# shellcheck disable=SC2317 # The functions run through check.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"

sources() {
    find alloc stackmodel libspmt jvm-shim docs/examples \
        \( -name '*.[chS]' -o -name '*.cc' \) ! -name page.h
}

# Prints a pair of sources for each symbol that one takes from the other, among the objects in the
# current folder. An object may have outlived its source, which is sought in $1.
calls() {
    find alloc stackmodel libspmt jvm-shim -name '*-*.o' ! -name 'tests_*' \
        -exec nm -A -g {} + | awk -f "$SOURCE_DIR/tests/structure/calls.awk" | sort -u |
        while read -r user home; do
            if [ -f "$1/$user" ] && [ -f "$1/$home" ]; then echo "$user $home"; fi
        done
}

# Takes the folders of the sources and of the objects. A module is a file with its header.
layers_hold_in() (
    cd "$1" || exit
    # shellcheck disable=SC2046 # No name has a space.
    awk -v graph="$scratch/files" -f "$SOURCE_DIR/tests/structure/layers.awk" $(sources) || exit
    (cd "$2" && calls "$1") >>"$scratch/files"
    cd "$scratch" || exit
    sed -E 's/\.[a-zS]+( |$)/\1/g' files >modules
    sed -E 's,/[^/ ]*( |$),\1,g' files >folders
    LC_ALL=C tsort modules >/dev/null && LC_ALL=C tsort folders >/dev/null
)

copy_fails_with() {
    ! layers_hold_in "$scratch/copy" "$scratch/copy" >"$scratch/said" 2>&1 &&
        grep "$1" "$scratch/said"
}

# Takes the complaint to expect, and pairs of a new file and what it includes.
is_caught() {
    complaint=$1 planted=
    shift
    while [ $# -gt 0 ]; do
        echo "#include $2" >"$scratch/copy/$1"
        planted="$planted $scratch/copy/$1"
        shift 2
    done
    copy_fails_with "$complaint"
    status=$?
    # shellcheck disable=SC2086
    rm $planted
    return "$status"
}

# Each declares the other's function itself, so no #include shows it.
circle_of_calls_is_caught() (
    cd "$scratch/copy/alloc" || exit
    echo 'void two(void); void one(void) { two(); }' >one.c
    echo 'void one(void); void two(void) { one(); }' >two.c
    $CC -c one.c -o la-one.o && $CC -c two.c -o la-two.o &&
        copy_fails_with "modules: input contains a loop"
)

calls_are_seen() (
    cd "$BUILD_DIR" && calls "$SOURCE_DIR" | grep -x "libspmt/life/join.c libspmt/life/handshake.c"
)

check "every #include and every call keeps to the layers" layers_hold_in "$SOURCE_DIR" "$BUILD_DIR"
check "the calls are read from the built objects" calls_are_seen

mkdir "$scratch/copy"
(cd "$SOURCE_DIR" && sources | xargs cp --no-preserve=mode --parents -t "$scratch/copy")
check "a dependency upward is caught" is_caught "alloc may not depend on libspmt" \
    alloc/new.c '<spmt/spmt.h>'
check "so is one of a layer on its host" is_caught "jvm-shim may not depend on jvm-shim/vm" \
    jvm-shim/new.c '"vm/base/value.h"'
check "so is one on the tests" is_caught "no file of the product" \
    libspmt/new.c '"tests/support/suite.h"'
check "so is a host with a private header" is_caught "libspmt/state/runtime.h is private" \
    libspmt/workload/new.c '"../state/runtime.h"'
check "so is a public header with a private one" is_caught "libspmt/state/runtime.h is private" \
    libspmt/include/spmt/new.h '"libspmt/state/runtime.h"'
check "so is a circle of files" is_caught "modules: input contains a loop" \
    alloc/one.h '"alloc/two.h"' alloc/two.h '"one.h"'
check "so is a circle of folders" is_caught "folders: input contains a loop" \
    alloc/sync/new.c '"alloc/heap/heap.h"'
check "so is a circle of calls" circle_of_calls_is_caught
finish
