# Users' flags name a folder and a specs file in it. GCC looks first in the subfolder for its own
# target and version, where the file turns twins on; any other GCC finds the empty one.
nativedir = $(libdir)/spmt
twinsdir = $(nativedir)/$(TWINS_SUBDIR)
EXTRA_DIST += libspmt/native/plugin libspmt/native/no-twins
AM_CPPFLAGS += -I$(srcdir)/libspmt/native/include

if BUILD_NATIVE
lib_LTLIBRARIES += libspmt-native.la
pkgconfig_DATA += libspmt/native/spmt-native.pc
spmtinclude_HEADERS += libspmt/native/include/spmt/native.h
native_DATA = libspmt/native/no-twins/spmt-native.specs
STAGED_TARGETS += install-nativeDATA

libspmt_native_la_SOURCES = \
    libspmt/native/accounts.c \
    libspmt/native/accounts.h \
    libspmt/native/allocation.c \
    libspmt/native/allocation.h \
    libspmt/native/barriers.c \
    libspmt/native/barriers.h \
    libspmt/native/child.c \
    libspmt/native/child.h \
    libspmt/native/constructs.c \
    libspmt/native/cxx.c \
    libspmt/native/effects.c \
    libspmt/native/effects.h \
    libspmt/native/faults.c \
    libspmt/native/faults.h \
    libspmt/native/fiber.c \
    libspmt/native/fiber.h \
    libspmt/native/grain.h \
    libspmt/native/itm.h \
    libspmt/native/journal.c \
    libspmt/native/journal.h \
    libspmt/native/machine.h \
    libspmt/native/names.c \
    libspmt/native/names.h \
    libspmt/native/pace.c \
    libspmt/native/pace.h \
    libspmt/native/parent.c \
    libspmt/native/parent.h \
    libspmt/native/process.c \
    libspmt/native/process.h \
    libspmt/native/runner.c \
    libspmt/native/runner.h \
    libspmt/native/settings.c \
    libspmt/native/settings.h \
    libspmt/native/sums.c \
    libspmt/native/switch.S \
    libspmt/native/threads.c \
    libspmt/native/threads.h \
    libspmt/native/twins.c \
    libspmt/native/twins.h \
    libspmt/native/view.c \
    libspmt/native/view.h \
    libspmt/native/worker.c \
    libspmt/native/worker.h
# Shared only, since it stands in front of the C library's sigaction(). Bound at once, since a child
# may be killed at any instruction.
libspmt_native_la_CFLAGS = $(SOURCE_CFLAGS) -fno-plt -fno-semantic-interposition -fasynchronous-unwind-tables
libspmt_native_la_LIBTOOLFLAGS = --tag=disable-static
libspmt_native_la_LDFLAGS = -Wl,-z,now,-z,nodelete
libspmt_native_la_LIBADD = libspmt.la libspmt-alloc.la $(ATOMIC_OPS_LIBS) -ldl
endif

if BUILD_TWINS
twins_DATA = libspmt/native/plugin/spmt-native.specs libspmt/native/plugin/spmt-twins.so
STAGED_TARGETS += install-twinsDATA
CLEANFILES += libspmt/native/plugin/spmt-twins.so

plugin_sources = $(srcdir)/libspmt/native/plugin/calls.cc \
    $(srcdir)/libspmt/native/plugin/copies.cc \
    $(srcdir)/libspmt/native/plugin/shortcuts.cc $(srcdir)/libspmt/native/plugin/twins.cc
libspmt/native/plugin/spmt-twins.so: $(plugin_sources) libspmt/native/plugin/plugin.h \
    libspmt/native/view.h libspmt/include/spmt/buffer.h
	@$(MKDIR_P) $(@D)
	$(AM_V_GEN)$(CC) -x c++ -O1 -shared -fPIC -fno-rtti -fno-exceptions $(TWINS_CXXFLAGS) \
	    -I$(srcdir) -I$(srcdir)/alloc/include -I$(srcdir)/libspmt/include $(plugin_sources) -o $@
endif
