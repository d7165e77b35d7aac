lib_LTLIBRARIES += libspmt.la
pkgconfig_DATA += libspmt/spmt.pc
spmtinclude_HEADERS += \
    libspmt/include/spmt/allocation.h \
    libspmt/include/spmt/buffer.h \
    libspmt/include/spmt/child.h \
    libspmt/include/spmt/chores.h \
    libspmt/include/spmt/context.h \
    libspmt/include/spmt/controller.h \
    libspmt/include/spmt/deferred.h \
    libspmt/include/spmt/effects.h \
    libspmt/include/spmt/loops.h \
    libspmt/include/spmt/memory.h \
    libspmt/include/spmt/parameters.h \
    libspmt/include/spmt/plugins.h \
    libspmt/include/spmt/recording.h \
    libspmt/include/spmt/roots.h \
    libspmt/include/spmt/simulation.h \
    libspmt/include/spmt/spmt.h \
    libspmt/include/spmt/stops.h \
    libspmt/include/spmt/statistics.h

libspmt_la_SOURCES = \
    libspmt/buffer/buffer.c \
    libspmt/buffer/buffer.h \
    libspmt/buffer/validation.c \
    libspmt/life/bans.c \
    libspmt/life/bans.h \
    libspmt/life/fork.c \
    libspmt/life/fork.h \
    libspmt/life/handshake.c \
    libspmt/life/handshake.h \
    libspmt/life/hazards.c \
    libspmt/life/hazards.h \
    libspmt/life/join.c \
    libspmt/life/join.h \
    libspmt/life/roots.c \
    libspmt/life/trees.c \
    libspmt/life/trees.h \
    libspmt/observation/explanation.c \
    libspmt/observation/idleness.c \
    libspmt/observation/idleness.h \
    libspmt/observation/json.c \
    libspmt/observation/json.h \
    libspmt/observation/losses.c \
    libspmt/observation/losses.h \
    libspmt/observation/observer.c \
    libspmt/observation/observer.h \
    libspmt/observation/obstacles.c \
    libspmt/observation/obstacles.h \
    libspmt/observation/records.c \
    libspmt/observation/records.h \
    libspmt/observation/report.c \
    libspmt/observation/statistics.c \
    libspmt/observation/statistics.h \
    libspmt/observation/timeline.c \
    libspmt/observation/timeline.h \
    libspmt/observation/trace.c \
    libspmt/observation/verdict.c \
    libspmt/observation/verdict.h \
    libspmt/platform/compare.h \
    libspmt/platform/cores.c \
    libspmt/platform/cores.h \
    libspmt/platform/pages.h \
    libspmt/platform/resources.c \
    libspmt/platform/time.h \
    libspmt/platform/wipe.h \
    libspmt/policy/account.c \
    libspmt/policy/account.h \
    libspmt/policy/auto.c \
    libspmt/policy/budget.h \
    libspmt/policy/chores.c \
    libspmt/policy/eager.c \
    libspmt/policy/loops.c \
    libspmt/policy/model.c \
    libspmt/policy/model.h \
    libspmt/policy/plugged.c \
    libspmt/policy/policies.h \
    libspmt/policy/policy.c \
    libspmt/policy/policy.h \
    libspmt/policy/standalone.c \
    libspmt/policy/stress.c \
    libspmt/prediction/predictor.c \
    libspmt/prediction/predictor.h \
    libspmt/process.c \
    libspmt/process.h \
    libspmt/runtime.c \
    libspmt/simulation/clock.c \
    libspmt/simulation/clock.h \
    libspmt/simulation/costs.c \
    libspmt/simulation/simulation.c \
    libspmt/simulation/simulation.h \
    libspmt/state/child.c \
    libspmt/state/child.h \
    libspmt/state/chores.h \
    libspmt/state/counters.h \
    libspmt/state/geometry.h \
    libspmt/state/image.c \
    libspmt/state/image.h \
    libspmt/state/news.c \
    libspmt/state/news.h \
    libspmt/state/obstacles.h \
    libspmt/state/parameters.c \
    libspmt/state/parameters.h \
    libspmt/state/parent.h \
    libspmt/state/point.c \
    libspmt/state/point.h \
    libspmt/state/policy.h \
    libspmt/state/queue.c \
    libspmt/state/queue.h \
    libspmt/state/record.h \
    libspmt/state/runtime.h \
    libspmt/state/site.c \
    libspmt/state/site.h \
    libspmt/state/task.h \
    libspmt/state/technique.h \
    libspmt/state/trail.h \
    libspmt/state/zone.c \
    libspmt/state/zone.h \
    libspmt/techniques/deferrals.c \
    libspmt/techniques/deferrals.h \
    libspmt/techniques/effects.c \
    libspmt/techniques/effects.h \
    libspmt/techniques/guesses.c \
    libspmt/techniques/guesses.h \
    libspmt/techniques/hops.c \
    libspmt/techniques/hops.h \
    libspmt/techniques/leaps.c \
    libspmt/techniques/leaps.h \
    libspmt/techniques/quiet.c \
    libspmt/techniques/quiet.h \
    libspmt/techniques/reductions.c \
    libspmt/techniques/reductions.h \
    libspmt/techniques/replay.c \
    libspmt/techniques/replay.h \
    libspmt/techniques/returns.c \
    libspmt/techniques/returns.h \
    libspmt/techniques/scratch.c \
    libspmt/techniques/scratch.h \
    libspmt/techniques/stops.c \
    libspmt/techniques/stops.h \
    libspmt/techniques/techniques.c \
    libspmt/techniques/techniques.h \
    libspmt/workers.c \
    libspmt/workers.h
libspmt_la_CFLAGS = $(SOURCE_CFLAGS)
libspmt_la_LDFLAGS = $(SONAME_FLAGS)
libspmt_la_LIBADD = libspmt-stack.la libspmt-alloc.la $(ATOMIC_OPS_LIBS)

BUILT_SOURCES += libspmt/observation/page.h
$(libspmt_la_OBJECTS): libspmt/observation/page.h
CLEANFILES += libspmt/observation/page.h
EXTRA_DIST += libspmt/observation/view.js
libspmt/observation/page.h: libspmt/observation/view.js $(viewer_files)
	$(EMBED_VIEWER) $(srcdir)/libspmt/observation/view.js
