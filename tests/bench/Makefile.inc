EXTRA_DIST += \
    tests/bench/demo.sh \
    tests/bench/java.awk \
    tests/bench/java.sh \
    tests/bench/programs.sh
