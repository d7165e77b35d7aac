#!/bin/sh
# count-mallocs.sh REQUESTS_PROGRAM COUNT: what the string cache saves, as Valgrind counts it.
set -eu

allocations() {
    report=$(valgrind --error-exitcode=1 --leak-check=full "$1" "$2" "$3" 2>&1)
    echo "$report" | sed -n 's/.*total heap usage: \([0-9,]*\) allocs.*/\1/p' | tr -d ,
}

uncached=$(allocations "$1" uncached "$2")
cached=$(allocations "$1" cached "$2")
echo "without the cache $uncached, with it $cached: $((100 * (uncached - cached) / uncached))% fewer"
