EXTRA_DIST += tests/support/rebuild.mk tests/support/tap.sh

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

# The libraries as a user gets them, in build/staged. Installing links them again, so it waits for
# everything else that links.
EXTRA_DIST += tests/support/staged.sh
check_DATA += staged.stamp
CLEANFILES += staged.stamp
staged.stamp: $(lib_LTLIBRARIES) $(bin_PROGRAMS) $(check_PROGRAMS) $(check_LTLIBRARIES) \
        $(spmtinclude_HEADERS) $(pkgconfig_DATA) $(native_DATA) $(twins_DATA)
	$(AM_V_GEN)rm -rf staged && \
	    { $(MAKE) -j1 DESTDIR='$(abs_builddir)/staged' $(STAGED_TARGETS) >staged.log 2>&1 || \
	      { cat staged.log; exit 1; }; } && \
	    echo '$(abs_builddir)/staged$(prefix)' >$@
