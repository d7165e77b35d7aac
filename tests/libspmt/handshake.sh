#!/bin/sh
# Checks every interleaving of handshake.pml with Spin.
# shellcheck disable=SC2317 # `check` calls the function
. "$SOURCE_DIR/tests/support/tap.sh"

# Takes the verifier's compiler option, and its own options.
verify() {
    cd "$scratch" && spin -a "$SOURCE_DIR/tests/libspmt/handshake.pml" >/dev/null &&
        $CC -w -DNFAIR=3 "$1" -o pan pan.c || return
    shift
    ./pan -n "$@" >report
    grep -E '^pan:[0-9]|errors:|states, stored|too small' report
    grep -q 'errors: 0$' report && ! grep -qE 'too small|not completed' report
}

safety="the handshake breaks no assertion and never deadlocks"
liveness="the parent always gets through its joins and aborts"
if command -v spin >/dev/null; then
    check "$safety" verify -DNOCLAIM
    check "$liveness" verify -DNOREDUCE -a -f
else
    skip "$safety" "Spin is not installed"
    skip "$liveness" "Spin is not installed"
fi
finish
