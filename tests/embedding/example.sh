#!/bin/sh
# Builds the example of docs/embedding.md against the installed shim, and runs it. Then breaks its
# hooks one at a time, and expects the conformance checks to notice.
# shellcheck disable=SC2317 # The functions run through check.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"
# shellcheck source=tests/support/staged.sh
. "$SOURCE_DIR/tests/support/staged.sh"

example=$SOURCE_DIR/docs/examples/tiny-vm.c
vm=$scratch/tiny-vm

build() {
    # shellcheck disable=SC2046 # The flags are many words.
    $CC "$@" $(installed_flags spmt-jvm)
}

agrees_with_off() {
    "$vm" "$1" >"$scratch/output" && cat "$scratch/output" &&
        [ "$(head -n 1 "$scratch/output")" = "$("$vm" off | head -n 1)" ] &&
        grep -q '^[1-9][0-9]* collections' "$scratch/output"
}

# Takes a sed script that breaks the example, and a pattern for what the checks should then say.
is_caught() {
    sed "$1" "$example" >"$scratch/broken.c"
    ! cmp -s "$example" "$scratch/broken.c" && build -O1 -include unistd.h "$scratch/broken.c" -o "$scratch/broken" &&
        ! "$scratch/broken" check >"$scratch/output" && cat "$scratch/output" &&
        grep -Eq "$2" "$scratch/output"
}

check "the example builds with pkg-config's flags alone" build -O2 "$example" -o "$vm"
for mode in auto eager stress; do
    check "it collects, and gives the sequential digest, under $mode" agrees_with_off "$mode"
done
check "it passes the conformance checks" "$vm" check

failed='(the result differs|the VM)'
check "the checks catch a caller with no site" is_caught \
    's/\*site = &.*/*site = NULL;/' 'gave no site'
check "the checks catch a caller that gives the callee" is_caught \
    's/return frame_before(frame);/return frame;/' 'not below its callee'
check "the checks catch a stack address in a frame" is_caught \
    's/^typedef struct Trailer {/& void *self;/; s/(Trailer){/&frames->top, /' \
    'holds an address of its stack'
check "the checks catch a run that loses its top frame" is_caught \
    's/\*frame = frame_before(frames->top);/*frame = frames->top;/' "child's top frame"
check "the checks catch a child that prints" is_caught \
    '/case PRINT:/,/break;/s/runner->child/false/' "leave no trace: $failed"
check "the checks catch a store with no barrier" is_caught \
    '/^static bool store/,/^}/s/if (runner->child)/if (false)/' "leave no trace: $failed"
check "the checks catch a load with no barrier" is_caught \
    '/^static bool load/,/^}/s/if (!runner->child)/if (true)/' ": $failed"
check "the checks catch a refusal in mid-instruction" is_caught \
    's/return SPMT_STOP_MEMORY;/return trailer->used--, SPMT_STOP_MEMORY;/' ": $failed"
check "the checks catch a child that never polls" is_caught \
    's/if (runner->child && spmt_child_poll_is_due/if (false \&\& spmt_child_poll_is_due/' \
    'no child polled'
check "the checks catch a parent that never polls" is_caught \
    's/if (runner->parent && spmt_poll_is_due/if (false \&\& spmt_poll_is_due/' 'no child ran'
check "the checks catch a collector that moves objects under children" is_caught \
    's/spmt_abort_children(.*);/;/' ": $failed"
check "the checks catch a hook that hangs" is_caught \
    's/\.report = report/&, .seconds = 1/; s/(void)worker, (void)context;/for (;;) sleep(1);/' \
    'the VM hung'
finish
