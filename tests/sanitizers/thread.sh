#!/bin/sh
. "$SOURCE_DIR/tests/sanitizers/run.sh"

# shellcheck disable=SC2086
sanitize ThreadSanitizer thread $UNDER_THREAD
