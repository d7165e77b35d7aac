lib_LTLIBRARIES += libspmt-alloc.la
pkgconfig_DATA += alloc/spmt-alloc.pc
spmtinclude_HEADERS += alloc/include/spmt/api.h

libspmt_alloc_la_SOURCES = alloc/version.c
libspmt_alloc_la_CFLAGS = $(SOURCE_CFLAGS)
libspmt_alloc_la_LIBADD = $(ATOMIC_OPS_LIBS)
