if HAVE_CHECK
alloc_check_programs = \
    tests/alloc/recycler \
    tests/alloc/section \
    tests/alloc/version
check_PROGRAMS += $(alloc_check_programs)
TESTS += $(alloc_check_programs)

ALLOC_TEST_LIBS = libspmt-alloc.la $(TEST_LIBS)
tests_alloc_recycler_SOURCES = tests/alloc/recycler.c tests/alloc/threads.h
tests_alloc_recycler_LDADD = $(ALLOC_TEST_LIBS)
tests_alloc_version_LDADD = $(ALLOC_TEST_LIBS)

# Linked statically, to reach names that the shared library hides.
tests_alloc_section_LDADD = $(ALLOC_TEST_LIBS)
tests_alloc_section_LDFLAGS = -static
endif
