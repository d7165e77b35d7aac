#!/bin/sh
# soak.sh BUILD_DIR [FORKS]: 100 million forks on one runtime, with every result checked.
exec "$1/tests/faults/soak" "${2:-100000000}"
