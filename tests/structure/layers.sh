#!/bin/sh
# No #include points upward, in a circle, or at another part's private header. Then each of those is
# planted in a copy, to see the check fail.
# shellcheck disable=SC2317 # The functions run through check.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"

sources() {
    find alloc stackmodel libspmt jvm-shim docs/examples \
        \( -name '*.[chS]' -o -name '*.cc' \) ! -name page.h
}

layers_hold_in() (
    cd "$1" || exit
    # shellcheck disable=SC2046 # No name has a space.
    awk -v file_graph="$scratch/files" -v folder_graph="$scratch/folders" \
        -f "$SOURCE_DIR/tests/structure/layers.awk" $(sources) &&
        cd "$scratch" && LC_ALL=C tsort files >/dev/null && LC_ALL=C tsort folders >/dev/null
)

# Takes the complaint to expect, and pairs of a new file and what it includes.
is_caught() {
    complaint=$1 planted=
    shift
    while [ $# -gt 0 ]; do
        echo "#include $2" >"$scratch/copy/$1"
        planted="$planted $scratch/copy/$1"
        shift 2
    done
    ! layers_hold_in "$scratch/copy" >"$scratch/said" 2>&1 && grep "$complaint" "$scratch/said"
    status=$?
    # shellcheck disable=SC2086
    rm $planted
    return "$status"
}

check "every #include keeps to the layers" layers_hold_in "$SOURCE_DIR"

mkdir "$scratch/copy"
(cd "$SOURCE_DIR" && sources | xargs cp --no-preserve=mode --parents -t "$scratch/copy")
check "a dependency upward is caught" is_caught "alloc may not depend on libspmt" \
    alloc/new.c '<spmt/spmt.h>'
check "so is one of a layer on its host" is_caught "jvm-shim may not depend on jvm-shim/vm" \
    jvm-shim/new.c '"vm/value.h"'
check "so is one on the tests" is_caught "no file of the product" \
    libspmt/new.c '"tests/support/suite.h"'
check "so is a host with a private header" is_caught "libspmt/state/runtime.h is private" \
    libspmt/workload/new.c '"../runtime.h"'
check "so is a public header with a private one" is_caught "libspmt/state/runtime.h is private" \
    libspmt/include/spmt/new.h '"libspmt/state/runtime.h"'
check "so is a circle of files" is_caught "files: input contains a loop" \
    alloc/one.h '"alloc/two.h"' alloc/two.h '"one.h"'
check "so is a circle of folders" is_caught "folders: input contains a loop" \
    alloc/sync/new.c '"alloc/heap/heap.h"'
finish
