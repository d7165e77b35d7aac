#!/bin/sh
. "$SOURCE_DIR/tests/sanitizers/run.sh"

# shellcheck disable=SC2086
sanitize "AddressSanitizer and UBSan" address,undefined $UNDER_ADDRESS
