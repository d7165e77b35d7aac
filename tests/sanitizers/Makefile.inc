EXTRA_DIST += tests/sanitizers/address.sh tests/sanitizers/run.sh tests/sanitizers/thread.sh

# A sanitizer brings its own malloc, so it cannot run the tests of libspmt-malloc.so. The zone's tests
# forbid system calls, which ThreadSanitizer needs.
if HAVE_CHECK
TESTS += tests/sanitizers/address.sh tests/sanitizers/thread.sh
under_thread = $(libspmt_check_programs) $(shim_check_programs) tests/alloc/multiset \
    tests/alloc/recycler tests/alloc/section tests/alloc/string
under_address = $(under_thread) $(stackmodel_check_programs) tests/alloc/zone \
    tests/support/shrinking
AM_TESTS_ENVIRONMENT += export UNDER_THREAD='$(under_thread)' UNDER_ADDRESS='$(under_address)';
endif
