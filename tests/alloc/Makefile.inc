if HAVE_CHECK
check_PROGRAMS += tests/alloc/version
TESTS += tests/alloc/version
tests_alloc_version_LDADD = libspmt-alloc.la $(TEST_LIBS)
endif
