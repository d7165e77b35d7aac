#!/bin/sh
# Builds the Check suite in this folder as a user's program is built, and runs it.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"
# shellcheck source=tests/support/staged.sh
. "$SOURCE_DIR/tests/support/staged.sh"

cd "$SOURCE_DIR/tests/libspmt/native" || exit
# shellcheck disable=SC2046 # The flags are many words.
$CC -O2 -D_GNU_SOURCE -I"$SOURCE_DIR" fixture.c loops.c bodies.c helpers.c faults.c journals.c \
    process.c "$SOURCE_DIR/libspmt/native/journal.c" ../../support/main.c \
    $(installed_flags spmt-native) $(pkg-config --cflags --libs check atomic_ops) \
    -o "$scratch/rules" &&
    cd "$scratch" && ./rules
