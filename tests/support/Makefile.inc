EXTRA_DIST += tests/support/tap.sh

if HAVE_CHECK
AM_CPPFLAGS += $(CHECK_CFLAGS)
check_LTLIBRARIES += tests/support/libmain.la
tests_support_libmain_la_SOURCES = tests/support/main.c tests/support/suite.h
endif
