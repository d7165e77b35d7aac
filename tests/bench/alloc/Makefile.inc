# Tests run these too, so `make check` builds them.
alloc_bench_programs = \
    tests/bench/alloc/measure \
    tests/bench/alloc/requests \
    tests/bench/alloc/shapes \
    tests/bench/alloc/trees \
    tests/bench/alloc/zones
check_PROGRAMS += $(alloc_bench_programs)
BENCH_TARGETS += $(alloc_bench_programs)

# -no-install makes real programs, not Libtool's wrapper scripts, which a preload would reach too.
tests_bench_alloc_measure_SOURCES = tests/bench/alloc/measure.c tests/bench/alloc/bench.h
tests_bench_alloc_shapes_SOURCES = tests/bench/alloc/shapes.c tests/bench/alloc/ring.h
tests_bench_alloc_requests_LDADD = libspmt-alloc.la
tests_bench_alloc_requests_LDFLAGS = -no-install
tests_bench_alloc_trees_LDADD = libspmt-alloc.la
tests_bench_alloc_trees_LDFLAGS = -no-install
tests_bench_alloc_zones_SOURCES = \
    tests/bench/alloc/zones.c tests/bench/alloc/kernels.c tests/bench/alloc/kernels.h
tests_bench_alloc_zones_LDADD = libspmt-alloc.la
tests_bench_alloc_zones_LDFLAGS = -no-install

EXTRA_DIST += \
    tests/bench/alloc.sh \
    tests/bench/alloc/count-mallocs.sh \
    tests/bench/alloc/programs.sh \
    tests/bench/alloc/table.awk
