lib_LTLIBRARIES += libspmt-jvm.la
pkgconfig_DATA += jvm-shim/spmt-jvm.pc
spmtinclude_HEADERS += \
    jvm-shim/include/spmt/jvm.h \
    jvm-shim/include/spmt/jvm_check.h \
    jvm-shim/include/spmt/jvm_child.h \
    jvm-shim/include/spmt/jvm_classes.h \
    jvm-shim/include/spmt/jvm_compiled.h \
    jvm-shim/include/spmt/jvm_deferred.h \
    jvm-shim/include/spmt/jvm_hashes.h \
    jvm-shim/include/spmt/jvm_interpreter.h \
    jvm-shim/include/spmt/jvm_loops.h \
    jvm-shim/include/spmt/jvm_model.h \
    jvm-shim/include/spmt/jvm_names.h \
    jvm-shim/include/spmt/jvm_natives.h \
    jvm-shim/include/spmt/jvm_operations.h \
    jvm-shim/include/spmt/jvm_options.h \
    jvm-shim/include/spmt/jvm_rules.h \
    jvm-shim/include/spmt/jvm_threads.h \
    jvm-shim/include/spmt/jvm_tracking.h \
    jvm-shim/include/spmt/jvm_types.h

libspmt_jvm_la_SOURCES = \
    jvm-shim/bytecode.c \
    jvm-shim/bytecode.h \
    jvm-shim/check/check.c \
    jvm-shim/check/watch.c \
    jvm-shim/check/watch.h \
    jvm-shim/compiled.c \
    jvm-shim/deferred.c \
    jvm-shim/deferred.h \
    jvm-shim/descriptor.c \
    jvm-shim/faults.c \
    jvm-shim/faults.h \
    jvm-shim/fields.c \
    jvm-shim/fields.h \
    jvm-shim/hashes.c \
    jvm-shim/heap.c \
    jvm-shim/heap.h \
    jvm-shim/interpreter/cache.c \
    jvm-shim/interpreter/cache.h \
    jvm-shim/interpreter/code.h \
    jvm-shim/interpreter/frames.c \
    jvm-shim/interpreter/frames.h \
    jvm-shim/interpreter/interpreter.c \
    jvm-shim/interpreter/machine.h \
    jvm-shim/interpreter/operands.c \
    jvm-shim/interpreter/operands.h \
    jvm-shim/interpreter/run.c \
    jvm-shim/interpreter/translate.c \
    jvm-shim/interpreter/translate.h \
    jvm-shim/jvm.c \
    jvm-shim/known.h \
    jvm-shim/lang.c \
    jvm-shim/lang.h \
    jvm-shim/liveness.c \
    jvm-shim/loop_locals.c \
    jvm-shim/loop_locals.h \
    jvm-shim/loop_shapes.c \
    jvm-shim/loops.c \
    jvm-shim/names.c \
    jvm-shim/names.h \
    jvm-shim/natives.c \
    jvm-shim/options.c \
    jvm-shim/references.c \
    jvm-shim/references.h \
    jvm-shim/results.c \
    jvm-shim/rules.c \
    jvm-shim/resources.c \
    jvm-shim/resources.h \
    jvm-shim/rules.h \
    jvm-shim/threads.c \
    jvm-shim/threads.h \
    jvm-shim/state.h \
    jvm-shim/streams.c \
    jvm-shim/streams.h \
    jvm-shim/tracking.c \
    jvm-shim/writes.c \
    jvm-shim/writes.h
libspmt_jvm_la_CFLAGS = $(SOURCE_CFLAGS) -ffp-contract=off
libspmt_jvm_la_LDFLAGS = $(SONAME_FLAGS)
libspmt_jvm_la_LIBADD = libspmt.la $(ATOMIC_OPS_LIBS) -ldl -lm
