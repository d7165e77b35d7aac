vm_sources = \
    jvm-shim/vm/buffer.c \
    jvm-shim/vm/buffer.h \
    jvm-shim/vm/classes/access.c \
    jvm-shim/vm/classes/access.h \
    jvm-shim/vm/classes/class.c \
    jvm-shim/vm/classes/class.h \
    jvm-shim/vm/classes/class_file.c \
    jvm-shim/vm/classes/class_file.h \
    jvm-shim/vm/classes/descriptor.c \
    jvm-shim/vm/classes/descriptor.h \
    jvm-shim/vm/classes/format.c \
    jvm-shim/vm/classes/format.h \
    jvm-shim/vm/classes/image.c \
    jvm-shim/vm/classes/image.h \
    jvm-shim/vm/classes/initialise.c \
    jvm-shim/vm/classes/link.c \
    jvm-shim/vm/classes/link.h \
    jvm-shim/vm/classes/loader.c \
    jvm-shim/vm/classes/loader.h \
    jvm-shim/vm/classes/member.c \
    jvm-shim/vm/classes/member.h \
    jvm-shim/vm/classes/module.c \
    jvm-shim/vm/classes/module.h \
    jvm-shim/vm/classes/resolve.c \
    jvm-shim/vm/classes/resolve.h \
    jvm-shim/vm/classes/symbol.c \
    jvm-shim/vm/classes/symbol.h \
    jvm-shim/vm/exit.c \
    jvm-shim/vm/exit.h \
    jvm-shim/vm/heap/box.c \
    jvm-shim/vm/heap/box.h \
    jvm-shim/vm/heap/heap.c \
    jvm-shim/vm/heap/heap.h \
    jvm-shim/vm/heap/intern.c \
    jvm-shim/vm/heap/intern.h \
    jvm-shim/vm/heap/object.h \
    jvm-shim/vm/heap/permanent.c \
    jvm-shim/vm/heap/permanent.h \
    jvm-shim/vm/heap/reference.c \
    jvm-shim/vm/heap/reference.h \
    jvm-shim/vm/heap/string.c \
    jvm-shim/vm/heap/string.h \
    jvm-shim/vm/invoke/assembler.c \
    jvm-shim/vm/invoke/assembler.h \
    jvm-shim/vm/invoke/bootstrap.c \
    jvm-shim/vm/invoke/bootstrap.h \
    jvm-shim/vm/invoke/concatenation.c \
    jvm-shim/vm/invoke/direct.h \
    jvm-shim/vm/invoke/lambda.c \
    jvm-shim/vm/invoke/polymorphic.c \
    jvm-shim/vm/invoke/polymorphic.h \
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
    jvm-shim/vm/jdk/object.c \
    jvm-shim/vm/jdk/reflection.c \
    jvm-shim/vm/jdk/reflection.h \
    jvm-shim/vm/jdk/stack.c \
    jvm-shim/vm/jdk/system.c \
    jvm-shim/vm/jdk/thread.c \
    jvm-shim/vm/jdk/unsafe.c \
    jvm-shim/vm/jni/environment.c \
    jvm-shim/vm/jni/environment.h \
    jvm-shim/vm/jni/libjvm.c \
    jvm-shim/vm/jni/library.c \
    jvm-shim/vm/jni/library.h \
    jvm-shim/vm/jni/members.h \
    jvm-shim/vm/jni/references.c \
    jvm-shim/vm/jni/references.h \
    jvm-shim/vm/launcher/boot.c \
    jvm-shim/vm/launcher/boot.h \
    jvm-shim/vm/launcher/java_home.c \
    jvm-shim/vm/launcher/java_home.h \
    jvm-shim/vm/launcher/main.c \
    jvm-shim/vm/launcher/options.c \
    jvm-shim/vm/launcher/options.h \
    jvm-shim/vm/threads/backtrace.c \
    jvm-shim/vm/threads/backtrace.h \
    jvm-shim/vm/threads/call.c \
    jvm-shim/vm/threads/call.h \
    jvm-shim/vm/threads/exception.c \
    jvm-shim/vm/threads/exception.h \
    jvm-shim/vm/threads/monitor.c \
    jvm-shim/vm/threads/monitor.h \
    jvm-shim/vm/threads/null_message.c \
    jvm-shim/vm/threads/null_message.h \
    jvm-shim/vm/threads/signals.c \
    jvm-shim/vm/threads/signals.h \
    jvm-shim/vm/threads/thread.c \
    jvm-shim/vm/threads/thread.h \
    jvm-shim/vm/threads/wait.c \
    jvm-shim/vm/threads/wait.h \
    jvm-shim/vm/value.h

include jvm-shim/vm/interpreter/Makefile.inc

# Without GC_THREADS, gc.h makes its allocation lock do nothing.
vm_cppflags = -I$(srcdir)/jvm-shim/vm -DGC_THREADS= -DGC_NO_THREAD_REDIRECTS \
    -DMULTIARCH='"$(host_cpu)-$(host_os)"'
LINT_CPPFLAGS += $(vm_cppflags)
EXTRA_DIST += jvm-shim/vm/jni/libjvm.map

if BUILD_VM
bin_PROGRAMS += spmt-java
dist_man_MANS += jvm-shim/vm/launcher/spmt-java.1
spmt_java_SOURCES = $(vm_sources)
spmt_java_CPPFLAGS = $(AM_CPPFLAGS) $(vm_cppflags) $(JNI_CFLAGS) $(GC_CFLAGS) $(FFI_CFLAGS) $(ZLIB_CFLAGS)
spmt_java_CFLAGS = $(SOURCE_CFLAGS) -fno-strict-aliasing -fwrapv -ffp-contract=off -fno-math-errno
spmt_java_LDADD = $(vm_spmt_libs) $(GC_LIBS) $(FFI_LIBS) $(ZLIB_LIBS) $(ATOMIC_OPS_LIBS) -ldl -lm

# The JDK's libraries need a libjvm.so, and the executable stands in for it.
spmt_java_LDFLAGS = -static -Wl,--export-dynamic -Wl,-soname,libjvm.so \
    -Wl,--version-script=$(srcdir)/jvm-shim/vm/jni/libjvm.map
endif
