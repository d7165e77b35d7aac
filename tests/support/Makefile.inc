EXTRA_DIST += tests/support/tap.sh

if HAVE_CHECK
AM_CPPFLAGS += $(CHECK_CFLAGS)
check_LTLIBRARIES += tests/support/libmain.la
tests_support_libmain_la_SOURCES = \
    tests/support/main.c \
    tests/support/property.c \
    tests/support/property.h \
    tests/support/suite.h

check_PROGRAMS += tests/support/shrinking
TESTS += tests/support/shrinking
tests_support_shrinking_LDADD = $(TEST_LIBS)
endif
