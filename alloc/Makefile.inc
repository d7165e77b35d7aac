lib_LTLIBRARIES += libspmt-alloc.la
pkgconfig_DATA += alloc/spmt-alloc.pc
spmtinclude_HEADERS += \
    alloc/include/spmt/api.h \
    alloc/include/spmt/recycler.h \
    alloc/include/spmt/sync.h

libspmt_alloc_la_SOURCES = \
    alloc/version.c \
    alloc/sync/htm.c alloc/sync/htm.h \
    alloc/sync/lock.c alloc/sync/lock.h \
    alloc/sync/section.c alloc/sync/section.h \
    alloc/recycler/local.c alloc/recycler/local.h \
    alloc/recycler/pool.c alloc/recycler/pool.h \
    alloc/recycler/recycler.c \
    alloc/recycler/watch.c alloc/recycler/watch.h
libspmt_alloc_la_CFLAGS = $(SOURCE_CFLAGS)
libspmt_alloc_la_LIBADD = $(ATOMIC_OPS_LIBS)
# Never unloaded: threads call back into the library when they exit.
libspmt_alloc_la_LDFLAGS = -Wl,-z,nodelete
