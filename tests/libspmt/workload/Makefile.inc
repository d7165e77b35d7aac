workload_tests = tests/libspmt/workload/input.sh tests/libspmt/workload/runs.sh
TESTS += $(workload_tests)
EXTRA_DIST += $(workload_tests) tests/libspmt/workload/helpers.sh tests/bench/workload.sh

# Without -rpath, Libtool would make no shared library of these.
check_LTLIBRARIES += tests/libspmt/workload/garble.la tests/libspmt/workload/plugin.la
WORKLOAD_MODULE_FLAGS = -module -shared -avoid-version -rpath /nowhere
tests_libspmt_workload_garble_la_LDFLAGS = $(WORKLOAD_MODULE_FLAGS)
tests_libspmt_workload_garble_la_LIBADD = -ldl
tests_libspmt_workload_plugin_la_SOURCES = docs/examples/plugin.c
tests_libspmt_workload_plugin_la_LDFLAGS = $(WORKLOAD_MODULE_FLAGS)
