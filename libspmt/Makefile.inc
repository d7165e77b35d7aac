lib_LTLIBRARIES += libspmt.la
pkgconfig_DATA += libspmt/spmt.pc
spmtinclude_HEADERS += \
    libspmt/include/spmt/allocation.h \
    libspmt/include/spmt/buffer.h \
    libspmt/include/spmt/child.h \
    libspmt/include/spmt/context.h \
    libspmt/include/spmt/deferred.h \
    libspmt/include/spmt/memory.h \
    libspmt/include/spmt/plugins.h \
    libspmt/include/spmt/roots.h \
    libspmt/include/spmt/simulation.h \
    libspmt/include/spmt/spmt.h \
    libspmt/include/spmt/statistics.h

libspmt_la_SOURCES = \
    libspmt/buffer/buffer.c \
    libspmt/buffer/buffer.h \
    libspmt/buffer/validation.c \
    libspmt/child.c \
    libspmt/child.h \
    libspmt/fork.c \
    libspmt/handshake.c \
    libspmt/hazards.c \
    libspmt/hops.c \
    libspmt/hops.h \
    libspmt/join.c \
    libspmt/observation/json.c \
    libspmt/observation/json.h \
    libspmt/observation/observer.c \
    libspmt/observation/observer.h \
    libspmt/observation/report.c \
    libspmt/observation/trace.c \
    libspmt/parent.h \
    libspmt/platform/compare.h \
    libspmt/platform/cores.c \
    libspmt/platform/cores.h \
    libspmt/platform/pages.h \
    libspmt/policy/auto.c \
    libspmt/policy/eager.c \
    libspmt/policy/governor.c \
    libspmt/policy/governor.h \
    libspmt/policy/ledger.c \
    libspmt/policy/ledger.h \
    libspmt/policy/plugged.c \
    libspmt/policy/policy.c \
    libspmt/policy/policy.h \
    libspmt/policy/relay.c \
    libspmt/policy/relay.h \
    libspmt/policy/stress.c \
    libspmt/prediction/deferrals.c \
    libspmt/prediction/deferrals.h \
    libspmt/prediction/predictor.c \
    libspmt/prediction/predictor.h \
    libspmt/prediction/replay.c \
    libspmt/prediction/totals.c \
    libspmt/prediction/totals.h \
    libspmt/process.c \
    libspmt/process.h \
    libspmt/queue.c \
    libspmt/queue.h \
    libspmt/quiet.c \
    libspmt/quiet.h \
    libspmt/runtime.c \
    libspmt/runtime.h \
    libspmt/simulation/clock.h \
    libspmt/simulation/simulation.c \
    libspmt/simulation/simulation.h \
    libspmt/site.c \
    libspmt/site.h \
    libspmt/statistics.c \
    libspmt/statistics.h \
    libspmt/task.h \
    libspmt/workers.c \
    libspmt/workers.h \
    libspmt/zone.c \
    libspmt/zone.h
libspmt_la_CFLAGS = $(SOURCE_CFLAGS)
libspmt_la_LDFLAGS = $(SONAME_FLAGS)
libspmt_la_LIBADD = libspmt-stack.la libspmt-alloc.la $(ATOMIC_OPS_LIBS)

BUILT_SOURCES += libspmt/observation/page.h
CLEANFILES += libspmt/observation/page.h
EXTRA_DIST += libspmt/observation/view.js
libspmt/observation/page.h: libspmt/observation/view.js $(viewer_files)
	$(EMBED_VIEWER) $(srcdir)/libspmt/observation/view.js
