# Sets what all folders share. Each folder adds its targets in its own Makefile.inc.

ACLOCAL_AMFLAGS = -I build-aux/m4

AM_CPPFLAGS = -D_GNU_SOURCE $(ASSERTION_CPPFLAGS) -I$(srcdir) $(ATOMIC_OPS_CFLAGS) \
    -I$(srcdir)/alloc/include -I$(srcdir)/stackmodel/include \
    -I$(srcdir)/libspmt/include -I$(srcdir)/jvm-shim/include
AM_CFLAGS = -std=gnu11 -pthread -fvisibility=hidden

# The product's targets compile with SOURCE_CFLAGS. Check programs link with TEST_LIBS.
SOURCE_CFLAGS = $(AM_CFLAGS) $(STRICT_CFLAGS)
TEST_LIBS = tests/support/libmain.la $(CHECK_LIBS)

# Libtool's CURRENT:REVISION:AGE, for all the shared libraries. See docs/contributing.md.
SONAME_FLAGS = -version-info 1:0:1

spmtincludedir = $(includedir)/spmt
pkgconfigdir = $(libdir)/pkgconfig

bin_PROGRAMS =
noinst_PROGRAMS =
lib_LTLIBRARIES =
noinst_LTLIBRARIES =
spmtinclude_HEADERS =
pkgconfig_DATA =
dist_man_MANS =
check_PROGRAMS =
check_LTLIBRARIES =
check_DATA =
TESTS =
BUILT_SOURCES =
EXTRA_PROGRAMS =
CLEANFILES = $(EXTRA_PROGRAMS)
EXTRA_DIST = autogen.sh run .clang-format .clang-tidy

# Every test speaks TAP: see tests/support.
TEST_EXTENSIONS = .sh
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
SH_LOG_DRIVER = $(LOG_DRIVER)
AM_TESTS_ENVIRONMENT = export SOURCE_DIR='$(abs_srcdir)' BUILD_DIR='$(abs_builddir)' CC='$(CC)' \
    JDK_HOME='$(JDK_HOME)' JAVA='$(JAVA)' JAVAC='$(JAVAC)' XZ_JAR='$(XZ_JAR)';

# What `./run bench` builds. List a program in EXTRA_PROGRAMS too.
BENCH_TARGETS =

# What tests that build against the installed libraries get.
STAGED_TARGETS = install-libLTLIBRARIES install-spmtincludeHEADERS install-pkgconfigDATA \
    install-exec-hook install-binPROGRAMS install-man

# What clang-tidy needs beyond AM_CPPFLAGS to parse every file.
LINT_CPPFLAGS = $(CHECK_CFLAGS) $(JNI_CFLAGS) $(GC_CFLAGS) $(FFI_CFLAGS)

include alloc/Makefile.inc
include alloc/viewer/Makefile.inc
include alloc/heapprof/Makefile.inc
include stackmodel/Makefile.inc
include libspmt/Makefile.inc
include libspmt/workload/Makefile.inc
include libspmt/native/Makefile.inc
include jvm-shim/Makefile.inc
include jvm-shim/vm/Makefile.inc
include docs/Makefile.inc

include tests/support/Makefile.inc
include tests/alloc/Makefile.inc
include tests/alloc/heapprof/Makefile.inc
include tests/stackmodel/Makefile.inc
include tests/libspmt/Makefile.inc
include tests/libspmt/observation/Makefile.inc
include tests/libspmt/workload/Makefile.inc
include tests/libspmt/native/Makefile.inc
include tests/jvm-shim/Makefile.inc
include tests/sanitizers/Makefile.inc
include tests/faults/Makefile.inc
include tests/embedding/Makefile.inc
include tests/java/Makefile.inc
include tests/bench/Makefile.inc
include tests/installed/Makefile.inc
include tests/structure/Makefile.inc
TESTS += tests/planted/applies.sh
EXTRA_DIST += tests/planted/applies.sh tests/planted/bugs.sh tests/planted/plant.sh

.PHONY: libraries demo-programs bench-programs check-libraries
libraries: $(BUILT_SOURCES)
	$(MAKE) $(AM_MAKEFLAGS) $(LTLIBRARIES)

demo-programs: $(BUILT_SOURCES)
if BUILD_VM
	$(MAKE) $(AM_MAKEFLAGS) spmt-java$(EXEEXT)
endif

bench-programs: all
	$(MAKE) $(AM_MAKEFLAGS) all $(BENCH_TARGETS)

# The Check programs alone. They need no other tool, so they can run in an emulator.
check-libraries: all
	$(MAKE) $(AM_MAKEFLAGS) check-TESTS check_DATA= TESTS='$(filter-out %.sh,$(TESTS))'

# An archive hides nothing, so names such as child_stop could clash with a user's own. Each of these
# becomes one object, in which they are local. The other libraries have a prefix on every name.
install-exec-hook:
	cd "$(DESTDIR)$(libdir)" && for name in libspmt libspmt-jvm libspmt-stack-check; do \
	    test ! -f $$name.a || { $(LD) -r --whole-archive $$name.a -o $$name.o && \
	        $(OBJCOPY) --localize-hidden $$name.o && rm $$name.a && \
	        $(AR) crs $$name.a $$name.o && rm $$name.o; } || exit; \
	done

# Cancels a built-in rule, which would make a folder such as tests/bench/native from native.sh.
%: %.sh

# Where EXTRA_DIST names a folder, Automake also copies what was built in it.
dist-hook:
	chmod -R u+w $(distdir)
	cd $(distdir) && rm -f $(check_PROGRAMS) $(CLEANFILES) && \
	    find . \( -name .deps -o -name .libs -o -name .dirstamp -o -name '*.o' -o -name '*.l[ao]' \
	        -o -name '*.log' -o -name '*.trs' \) -prune -exec rm -r {} +

clean-local:
	rm -rf docs/man3 planted sanitized staged tidied
