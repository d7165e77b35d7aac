vm_sources = \
    jvm-shim/vm/base/buffer.c \
    jvm-shim/vm/base/buffer.h \
    jvm-shim/vm/base/clock.c \
    jvm-shim/vm/base/clock.h \
    jvm-shim/vm/base/descriptor.c \
    jvm-shim/vm/base/descriptor.h \
    jvm-shim/vm/base/failure.c \
    jvm-shim/vm/base/failure.h \
    jvm-shim/vm/base/object.h \
    jvm-shim/vm/base/options.c \
    jvm-shim/vm/base/options.h \
    jvm-shim/vm/base/permanent.c \
    jvm-shim/vm/base/permanent.h \
    jvm-shim/vm/base/stillness.c \
    jvm-shim/vm/base/stillness.h \
    jvm-shim/vm/base/symbol.c \
    jvm-shim/vm/base/symbol.h \
    jvm-shim/vm/base/value.h \
    jvm-shim/vm/classes/access.c \
    jvm-shim/vm/classes/access.h \
    jvm-shim/vm/classes/arrays.c \
    jvm-shim/vm/classes/arrays.h \
    jvm-shim/vm/classes/binding.c \
    jvm-shim/vm/classes/binding.h \
    jvm-shim/vm/classes/box.c \
    jvm-shim/vm/classes/box.h \
    jvm-shim/vm/classes/calls.c \
    jvm-shim/vm/classes/calls.h \
    jvm-shim/vm/classes/finalizer.c \
    jvm-shim/vm/classes/finalizer.h \
    jvm-shim/vm/classes/format.c \
    jvm-shim/vm/classes/format.h \
    jvm-shim/vm/classes/function.h \
    jvm-shim/vm/classes/image.c \
    jvm-shim/vm/classes/image.h \
    jvm-shim/vm/classes/initialise.c \
    jvm-shim/vm/classes/initialise.h \
    jvm-shim/vm/classes/link.c \
    jvm-shim/vm/classes/link.h \
    jvm-shim/vm/classes/loader.c \
    jvm-shim/vm/classes/loader.h \
    jvm-shim/vm/classes/member_access.c \
    jvm-shim/vm/classes/member_access.h \
    jvm-shim/vm/classes/polymorphic.c \
    jvm-shim/vm/classes/polymorphic.h \
    jvm-shim/vm/classes/reflect.c \
    jvm-shim/vm/classes/reflect.h \
    jvm-shim/vm/classes/registry.c \
    jvm-shim/vm/classes/registry.h \
    jvm-shim/vm/classes/resolve.c \
    jvm-shim/vm/classes/resolve.h \
    jvm-shim/vm/classes/resolve_member.c \
    jvm-shim/vm/classes/resolve_member.h \
    jvm-shim/vm/classes/throwable.c \
    jvm-shim/vm/classes/throwable.h \
    jvm-shim/vm/compiled/bridge.c \
    jvm-shim/vm/compiled/bridge.h \
    jvm-shim/vm/compiled/bulk.c \
    jvm-shim/vm/compiled/bulk.h \
    jvm-shim/vm/compiled/choice.c \
    jvm-shim/vm/compiled/choice.h \
    jvm-shim/vm/compiled/heat.c \
    jvm-shim/vm/compiled/heat.h \
    jvm-shim/vm/compiled/horizon.c \
    jvm-shim/vm/compiled/horizon.h \
    jvm-shim/vm/compiled/leave.c \
    jvm-shim/vm/compiled/leave.h \
    jvm-shim/vm/compiled/machine.S \
    jvm-shim/vm/compiled/module.c \
    jvm-shim/vm/compiled/module.h \
    jvm-shim/vm/execution/collector.c \
    jvm-shim/vm/execution/collector.h \
    jvm-shim/vm/execution/compiler.c \
    jvm-shim/vm/execution/compiler.h \
    jvm-shim/vm/execution/exit.c \
    jvm-shim/vm/execution/exit.h \
    jvm-shim/vm/execution/life.c \
    jvm-shim/vm/execution/life.h \
    jvm-shim/vm/execution/plain.h \
    jvm-shim/vm/execution/services.c \
    jvm-shim/vm/execution/services.h \
    jvm-shim/vm/execution/signals.c \
    jvm-shim/vm/execution/signals.h \
    jvm-shim/vm/execution/unwind.c \
    jvm-shim/vm/execution/unwind.h \
    jvm-shim/vm/heap/heap.c \
    jvm-shim/vm/heap/heap.h \
    jvm-shim/vm/heap/string.c \
    jvm-shim/vm/heap/string.h \
    jvm-shim/vm/interpreter/emit.c \
    jvm-shim/vm/interpreter/exit.h \
    jvm-shim/vm/interpreter/faults.c \
    jvm-shim/vm/interpreter/faults.h \
    jvm-shim/vm/interpreter/handlers.c \
    jvm-shim/vm/interpreter/handlers.h \
    jvm-shim/vm/interpreter/instructions.h \
    jvm-shim/vm/interpreter/jumps.c \
    jvm-shim/vm/interpreter/link.c \
    jvm-shim/vm/interpreter/link.h \
    jvm-shim/vm/interpreter/members.c \
    jvm-shim/vm/interpreter/meter.c \
    jvm-shim/vm/interpreter/meter.h \
    jvm-shim/vm/interpreter/nesting.c \
    jvm-shim/vm/interpreter/opcodes.c \
    jvm-shim/vm/interpreter/operands.c \
    jvm-shim/vm/interpreter/translate.c \
    jvm-shim/vm/interpreter/translate.h \
    jvm-shim/vm/interpreter/translator.h \
    jvm-shim/vm/invoke/assembler.c \
    jvm-shim/vm/invoke/assembler.h \
    jvm-shim/vm/invoke/bootstrap.c \
    jvm-shim/vm/invoke/bootstrap.h \
    jvm-shim/vm/invoke/call_site.c \
    jvm-shim/vm/invoke/call_site.h \
    jvm-shim/vm/invoke/concatenation.c \
    jvm-shim/vm/invoke/direct.h \
    jvm-shim/vm/invoke/lambda.c \
    jvm-shim/vm/invoke/record.c \
    jvm-shim/vm/jdk/array.c \
    jvm-shim/vm/jdk/class.c \
    jvm-shim/vm/jdk/constant_pool.c \
    jvm-shim/vm/jdk/invoke.c \
    jvm-shim/vm/jdk/invoke.h \
    jvm-shim/vm/jdk/loader.c \
    jvm-shim/vm/jdk/management.c \
    jvm-shim/vm/jdk/math.c \
    jvm-shim/vm/jdk/natives.c \
    jvm-shim/vm/jdk/natives.h \
    jvm-shim/vm/jdk/null_message.c \
    jvm-shim/vm/jdk/null_message.h \
    jvm-shim/vm/jdk/object.c \
    jvm-shim/vm/jdk/reflection.c \
    jvm-shim/vm/jdk/stack.c \
    jvm-shim/vm/jdk/stack.h \
    jvm-shim/vm/jdk/system.c \
    jvm-shim/vm/jdk/tables.c \
    jvm-shim/vm/jdk/tables.h \
    jvm-shim/vm/jdk/thread.c \
    jvm-shim/vm/jdk/thread_management.c \
    jvm-shim/vm/jdk/unsafe.c \
    jvm-shim/vm/jni/arrays.h \
    jvm-shim/vm/jni/border.c \
    jvm-shim/vm/jni/border.h \
    jvm-shim/vm/jni/environment.c \
    jvm-shim/vm/jni/environment.h \
    jvm-shim/vm/jni/invocation.c \
    jvm-shim/vm/jni/invocation.h \
    jvm-shim/vm/jni/libjvm.c \
    jvm-shim/vm/jni/library.c \
    jvm-shim/vm/jni/library.h \
    jvm-shim/vm/jni/members.h \
    jvm-shim/vm/jni/references.c \
    jvm-shim/vm/jni/references.h \
    jvm-shim/vm/launcher/boot.c \
    jvm-shim/vm/launcher/boot.h \
    jvm-shim/vm/launcher/boot_path.c \
    jvm-shim/vm/launcher/boot_path.h \
    jvm-shim/vm/launcher/command_line.c \
    jvm-shim/vm/launcher/command_line.h \
    jvm-shim/vm/launcher/java_home.c \
    jvm-shim/vm/launcher/java_home.h \
    jvm-shim/vm/launcher/main.c \
    jvm-shim/vm/launcher/tuning.c \
    jvm-shim/vm/launcher/tuning.h \
    jvm-shim/vm/launcher/words.c \
    jvm-shim/vm/launcher/words.h \
    jvm-shim/vm/memory/allocator.c \
    jvm-shim/vm/memory/allocator.h \
    jvm-shim/vm/memory/cleanable.h \
    jvm-shim/vm/memory/growth.c \
    jvm-shim/vm/memory/growth.h \
    jvm-shim/vm/memory/handles.c \
    jvm-shim/vm/memory/handles.h \
    jvm-shim/vm/memory/intern.c \
    jvm-shim/vm/memory/intern.h \
    jvm-shim/vm/memory/marker.c \
    jvm-shim/vm/memory/marker.h \
    jvm-shim/vm/memory/reference.c \
    jvm-shim/vm/memory/reference.h \
    jvm-shim/vm/model/attributes.c \
    jvm-shim/vm/model/attributes.h \
    jvm-shim/vm/model/bridge.h \
    jvm-shim/vm/model/bytecode.c \
    jvm-shim/vm/model/bytecode.h \
    jvm-shim/vm/model/class.c \
    jvm-shim/vm/model/class.h \
    jvm-shim/vm/model/class_file.c \
    jvm-shim/vm/model/class_file.h \
    jvm-shim/vm/model/code.c \
    jvm-shim/vm/model/code.h \
    jvm-shim/vm/model/copy.h \
    jvm-shim/vm/model/core.c \
    jvm-shim/vm/model/core.h \
    jvm-shim/vm/model/entry.c \
    jvm-shim/vm/model/entry.h \
    jvm-shim/vm/model/loop.h \
    jvm-shim/vm/model/member.c \
    jvm-shim/vm/model/member.h \
    jvm-shim/vm/model/module.c \
    jvm-shim/vm/model/module.h \
    jvm-shim/vm/model/text.c \
    jvm-shim/vm/model/text.h \
    jvm-shim/vm/model/unit.h \
    jvm-shim/vm/simulation/options.c \
    jvm-shim/vm/simulation/options.h \
    jvm-shim/vm/simulation/simulation.c \
    jvm-shim/vm/simulation/simulation.h \
    jvm-shim/vm/speculation/child.h \
    jvm-shim/vm/speculation/classes.c \
    jvm-shim/vm/speculation/exceptions.c \
    jvm-shim/vm/speculation/heap.c \
    jvm-shim/vm/speculation/loop_code.c \
    jvm-shim/vm/speculation/loop_code.h \
    jvm-shim/vm/speculation/loops.c \
    jvm-shim/vm/speculation/names.c \
    jvm-shim/vm/speculation/names.h \
    jvm-shim/vm/speculation/natives.c \
    jvm-shim/vm/speculation/objects.c \
    jvm-shim/vm/speculation/parent.c \
    jvm-shim/vm/speculation/parent.h \
    jvm-shim/vm/speculation/roots.c \
    jvm-shim/vm/speculation/roots.h \
    jvm-shim/vm/speculation/speculation.c \
    jvm-shim/vm/speculation/speculation.h \
    jvm-shim/vm/speculation/tracking.c \
    jvm-shim/vm/threads/backtrace.c \
    jvm-shim/vm/threads/backtrace.h \
    jvm-shim/vm/threads/call.c \
    jvm-shim/vm/threads/call.h \
    jvm-shim/vm/threads/dead_slots.c \
    jvm-shim/vm/threads/dead_slots.h \
    jvm-shim/vm/threads/exception.c \
    jvm-shim/vm/threads/exception.h \
    jvm-shim/vm/threads/hash.c \
    jvm-shim/vm/threads/hash.h \
    jvm-shim/vm/threads/machine.h \
    jvm-shim/vm/threads/monitor.c \
    jvm-shim/vm/threads/monitor.h \
    jvm-shim/vm/threads/snapshot.c \
    jvm-shim/vm/threads/snapshot.h \
    jvm-shim/vm/threads/stack.c \
    jvm-shim/vm/threads/stack.h \
    jvm-shim/vm/threads/thread.c \
    jvm-shim/vm/threads/thread.h \
    jvm-shim/vm/threads/upcalls.c \
    jvm-shim/vm/threads/upcalls.h \
    jvm-shim/vm/threads/wait.c \
    jvm-shim/vm/threads/wait.h

# Without GC_THREADS, gc.h makes its allocation lock do nothing.
vm_cppflags = -I$(srcdir)/jvm-shim/vm -DGC_THREADS= -DGC_NO_THREAD_REDIRECTS \
    -DMODULE_FOLDER='"$(pkglibdir)"' -DMULTIARCH='"$(host_cpu)-$(host_os)"'
LINT_CPPFLAGS += $(vm_cppflags) $(LLVM_CPPFLAGS)
EXTRA_DIST += jvm-shim/vm/jni/libjvm.map

if BUILD_VM
bin_PROGRAMS += spmt-java
dist_man_MANS += jvm-shim/vm/launcher/spmt-java.1
spmt_java_SOURCES = $(vm_sources)
spmt_java_CPPFLAGS = $(AM_CPPFLAGS) $(vm_cppflags) $(JNI_CFLAGS) $(GC_CFLAGS) $(FFI_CFLAGS) $(ZLIB_CFLAGS)
spmt_java_CFLAGS = $(SOURCE_CFLAGS) -fno-strict-aliasing -fwrapv -ffp-contract=off -fno-math-errno
spmt_java_LDADD = jvm-shim/vm/libinterpreters.la libspmt-jvm.la libspmt.la libspmt-stack.la libspmt-alloc.la \
    $(GC_LIBS) $(FFI_LIBS) $(ZLIB_LIBS) $(ATOMIC_OPS_LIBS) -ldl -lm

# The JDK's libraries need a libjvm.so, and the executable stands in for it.
spmt_java_LDFLAGS = -static -Wl,--export-dynamic -Wl,-soname,libjvm.so \
    -Wl,--version-script=$(srcdir)/jvm-shim/vm/jni/libjvm.map

# Each instruction's code starts a cache line. Else a program's speed would change by a tenth with
# where the linker happens to put it.
noinst_LTLIBRARIES += jvm-shim/vm/libinterpreters.la
jvm_shim_vm_libinterpreters_la_SOURCES = jvm-shim/vm/execution/plain.c jvm-shim/vm/speculation/run.c
jvm_shim_vm_libinterpreters_la_CPPFLAGS = $(spmt_java_CPPFLAGS)
jvm_shim_vm_libinterpreters_la_CFLAGS = $(spmt_java_CFLAGS) $(ALIGN_JUMPS_CFLAGS)
jvm_shim_vm_libinterpreters_la_LIBTOOLFLAGS = --tag=disable-shared
endif

if BUILD_COMPILER
pkglib_LTLIBRARIES = spmt-java-compiler.la
spmt_java_compiler_la_SOURCES = \
    jvm-shim/vm/compiler/arena.c \
    jvm-shim/vm/compiler/arena.h \
    jvm-shim/vm/compiler/blocks.c \
    jvm-shim/vm/compiler/builder.h \
    jvm-shim/vm/compiler/calls.c \
    jvm-shim/vm/compiler/compile.c \
    jvm-shim/vm/compiler/exits.c \
    jvm-shim/vm/compiler/flow.c \
    jvm-shim/vm/compiler/flow.h \
    jvm-shim/vm/compiler/heap.c \
    jvm-shim/vm/compiler/intrinsics.c \
    jvm-shim/vm/compiler/ir.c \
    jvm-shim/vm/compiler/loops.c \
    jvm-shim/vm/compiler/merges.c \
    jvm-shim/vm/compiler/object.c \
    jvm-shim/vm/compiler/object.h \
    jvm-shim/vm/compiler/operations.c \
    jvm-shim/vm/compiler/values.c
spmt_java_compiler_la_CPPFLAGS = $(spmt_java_CPPFLAGS) $(LLVM_CPPFLAGS)
spmt_java_compiler_la_CFLAGS = $(spmt_java_CFLAGS)
spmt_java_compiler_la_LDFLAGS = -module -avoid-version -shared
spmt_java_compiler_la_LIBTOOLFLAGS = --tag=disable-static
spmt_java_compiler_la_LIBADD = $(LLVM_LIBS) -lm
EXTRA_spmt_java_DEPENDENCIES = spmt-java-compiler.la
STAGED_TARGETS += install-pkglibLTLIBRARIES
endif
