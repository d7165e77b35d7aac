AC_PREREQ([2.69])
AC_INIT([libspmt], [0.2.0])
AC_CONFIG_SRCDIR([alloc/include/spmt/api.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([build-aux/m4])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O2 -g}"
: "${AR_FLAGS=cr}"
AC_PROG_CC
AC_PROG_AWK
AM_PROG_AS
AM_PROG_AR
LT_INIT
AC_CHECK_TOOL([OBJCOPY], [objcopy])
PKG_PROG_PKG_CONFIG

# SPMT_LEAVE_OUT(PART, REASON) adds a line to the closing report.
AC_DEFUN([SPMT_LEAVE_OUT], [left_out="$left_out
  $1: $2"])
left_out=

# What every library needs.

AC_CHECK_HEADER([pthread.h], [], [AC_MSG_ERROR([POSIX threads are required])])
AC_SEARCH_LIBS([pthread_create], [pthread], [], [AC_MSG_ERROR([POSIX threads are required])])
PKG_CHECK_MODULES([ATOMIC_OPS], [atomic_ops], [],
    [AC_MSG_ERROR([libatomic_ops is required (Debian: libatomic-ops-dev)])])

AC_ARG_ENABLE([strict],
    [AS_HELP_STRING([--enable-strict], [compile the source with strict warnings as errors])])
AS_IF([test "x$enable_strict" = xyes],
    [STRICT_CFLAGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
-Wold-style-definition -Wwrite-strings -Wundef -Wformat=2 -Werror"])
AC_SUBST([STRICT_CFLAGS])

AC_ARG_ENABLE([assertions],
    [AS_HELP_STRING([--enable-assertions], [check invariants at run time (default: if strict)])],
    [], [enable_assertions=$enable_strict])
AS_IF([test "x$enable_assertions" = xyes], [], [ASSERTION_CPPFLAGS=-DNDEBUG
    # What only an assertion reads is then unused.
    STRICT_CFLAGS=${STRICT_CFLAGS:+$STRICT_CFLAGS -Wno-unused -Wno-unused-parameter}])
AC_SUBST([ASSERTION_CPPFLAGS])

# What the tests need.

PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes], [have_check=no
    SPMT_LEAVE_OUT([the unit tests], [Check 0.15 was not found (Debian: check)])])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

# What speculation for plain C needs.

AC_MSG_CHECKING([for x86-64 and glibc])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <stdio.h>
#if !defined __x86_64__ || !defined __LP64__ || !defined __GLIBC__
#error
#endif]])], [build_native=$enable_shared], [build_native=no])
AC_MSG_RESULT([$build_native])
AS_IF([test "$build_native" != yes],
    [SPMT_LEAVE_OUT([spmt-native], [it needs x86-64, glibc and shared libraries])],
    [AC_CHECK_DECL([ZydisDecoderDecodeOperands], [],
        [build_native=no
         SPMT_LEAVE_OUT([spmt-native], [Zydis 4 was not found (Debian: libzydis-dev)])],
        [#include <Zydis/Zydis.h>])])
AM_CONDITIONAL([BUILD_NATIVE], [test "$build_native" = yes])

# What the reference JVM needs.

AC_ARG_VAR([JAVA_HOME], [a JDK 17, for spmt-java])
AC_MSG_CHECKING([for a JDK 17])
java_on_path=$(readlink -f "$(command -v java)" 2>/dev/null)
JDK_HOME=
for jdk in "$JAVA_HOME" "${java_on_path%/bin/java}" /usr/lib/jvm/java-17-openjdk*; do
    if test -f "$jdk/include/jni.h" && test -x "$jdk/bin/javac" &&
        grep '^JAVA_VERSION="17[[".]]' "$jdk/release" >/dev/null 2>&1; then
        JDK_HOME=$jdk
        break
    fi
done
AC_MSG_RESULT([${JDK_HOME:-no}])

build_vm=yes
AC_DEFUN([SPMT_VM_LACKS], [build_vm=no
    SPMT_LEAVE_OUT([spmt-java], [$1 was not found (Debian: $2)])])
AS_IF([test -n "$JDK_HOME"],
    [JAVA=$JDK_HOME/bin/java
     JAVAC=$JDK_HOME/bin/javac
     JNI_CFLAGS="-isystem $JDK_HOME/include -isystem $JDK_HOME/include/linux"],
    [SPMT_VM_LACKS([a JDK 17], [openjdk-17-jdk-headless])])
AC_SUBST([JDK_HOME])
AC_SUBST([JAVA])
AC_SUBST([JAVAC])
AC_SUBST([JNI_CFLAGS])
PKG_CHECK_MODULES([GC], [bdw-gc], [], [SPMT_VM_LACKS([bdwgc], [libgc-dev])])
PKG_CHECK_MODULES([FFI], [libffi], [], [SPMT_VM_LACKS([libffi], [libffi-dev])])
PKG_CHECK_MODULES([ZLIB], [zlib], [], [SPMT_VM_LACKS([zlib], [zlib1g-dev])])
AM_CONDITIONAL([BUILD_VM], [test "$build_vm" = yes])

ALIGN_JUMPS_CFLAGS="-falign-jumps=64 --param=align-threshold=65536"
$CC -Werror $ALIGN_JUMPS_CFLAGS -fsyntax-only -x c /dev/null 2>&AS_MESSAGE_LOG_FD ||
    ALIGN_JUMPS_CFLAGS=
AC_SUBST([ALIGN_JUMPS_CFLAGS])

# The shared LLVM, with all that it needs, takes several times as long to load as the parts that the
# compiler uses. So those are linked into the module where they can be.
AC_DEFUN([SPMT_CHOOSE_LLVM_LIBS],
    [AC_MSG_CHECKING([how to link LLVM])
     LLVM_LIBS="$("$LLVM_CONFIG" --link-static --ldflags --libs x86codegen x86asmparser passes \
         2>/dev/null | tr '\n' ' ') -l:libstdc++.a -lz -ltinfo -lm"
     LLVM_LIBS="-Wl,--gc-sections,--exclude-libs,ALL,-z,pack-relative-relocs $LLVM_LIBS"
     spmt_libs=$LIBS LIBS="$LLVM_LIBS $LIBS"
     AC_LINK_IFELSE([AC_LANG_CALL([], [LLVMContextCreate])], [AC_MSG_RESULT([statically])],
        [AC_MSG_RESULT([as llvm-config says])
         LLVM_LIBS="$("$LLVM_CONFIG" --ldflags --libs | tr '\n' ' ')"])
     LIBS=$spmt_libs])

AC_ARG_VAR([LLVM_CONFIG], [the llvm-config of LLVM 14, for spmt-java's compiler; "no" leaves that out])
AC_PATH_PROGS([LLVM_CONFIG], [llvm-config-14 llvm-config])
build_compiler=no
AS_IF([test "$build_vm" = yes],
    [AS_CASE([$host_cpu:$enable_shared:$("$LLVM_CONFIG" --version 2>/dev/null)],
        [x86_64:yes:14.*],
        [AS_IF([test -f "$("$LLVM_CONFIG" --includedir)/llvm-c/Core.h"], [build_compiler=yes])])
     AS_IF([test "$build_compiler" = yes],
        [LLVM_CPPFLAGS="-isystem $("$LLVM_CONFIG" --includedir)"
         SPMT_CHOOSE_LLVM_LIBS],
        [SPMT_LEAVE_OUT([spmt-java's compiler],
            [it needs x86-64, shared libraries and LLVM 14 (Debian: llvm-14-dev)])])])
AS_IF([test "$build_compiler" = yes], [has_compiler=1], [has_compiler=0])
AC_DEFINE_UNQUOTED([HAS_COMPILER], [$has_compiler], [Whether spmt-java has its compiler.])
AC_SUBST([LLVM_CPPFLAGS])
AC_SUBST([LLVM_LIBS])
AM_CONDITIONAL([BUILD_COMPILER], [test "$build_compiler" = yes])

AC_ARG_VAR([XZ_JAR], [the XZ for Java library, which one test program runs])
AC_MSG_CHECKING([for xz.jar])
: "${XZ_JAR:=/usr/share/java/xz.jar}"
AS_IF([test -f "$XZ_JAR"], [], [XZ_JAR=
    SPMT_LEAVE_OUT([the XzBlocks test program], [xz.jar was not found (Debian: libxz-java)])])
AC_MSG_RESULT([${XZ_JAR:-no}])

# What the heap profiler needs.

build_heapprof=yes
AC_DEFUN([SPMT_HEAPPROF_LACKS], [build_heapprof=no
    SPMT_LEAVE_OUT([spmt-heapprof], [$1])])
AS_CASE([$host:$enable_shared], [x86_64-*-linux-gnu:yes], [],
    [SPMT_HEAPPROF_LACKS([it needs shared libraries on x86-64 Linux])])
AC_CHECK_FUNC([_dl_find_object], [], [SPMT_HEAPPROF_LACKS([it needs glibc 2.35])])
PKG_CHECK_MODULES([HEAPPROF], [jansson libelf], [],
    [SPMT_HEAPPROF_LACKS([Jansson or libelf was not found (Debian: libjansson-dev libelf-dev)])])
AM_CONDITIONAL([BUILD_HEAPPROF], [test "$build_heapprof" = yes])
PKG_CHECK_MODULES([LIBDW], [libdw], [have_libdw=yes],
    [SPMT_LEAVE_OUT([source lines in heap profiles], [libdw was not found (Debian: libdw-dev)])])
AM_CONDITIONAL([HAVE_LIBDW], [test "$have_libdw" = yes])

# What the reference needs.

AC_CHECK_PROG([DOXYGEN], [doxygen], [doxygen])
AS_IF([test -z "$DOXYGEN"],
    [SPMT_LEAVE_OUT([the manual pages of functions], [Doxygen was not found (Debian: doxygen)])])
AM_CONDITIONAL([HAVE_DOXYGEN], [test -n "$DOXYGEN"])

AC_CONFIG_FILES([Makefile])
AC_CONFIG_FILES([alloc/spmt-alloc.pc])
AC_CONFIG_FILES([stackmodel/spmt-stack.pc libspmt/spmt.pc jvm-shim/spmt-jvm.pc])
AC_CONFIG_FILES([libspmt/native/spmt-native.pc])
AC_CONFIG_FILES([stackmodel/check/spmt-stack-check.pc])

AC_OUTPUT

AS_IF([test -n "$left_out"],
    [AC_MSG_NOTICE([this build leaves out$left_out])],
    [AC_MSG_NOTICE([this build leaves nothing out])])
