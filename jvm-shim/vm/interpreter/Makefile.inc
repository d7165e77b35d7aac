vm_sources += \
    jvm-shim/vm/heap/allocator.c \
    jvm-shim/vm/heap/allocator.h \
    jvm-shim/vm/interpreter/bytecode.c \
    jvm-shim/vm/interpreter/bytecode.h \
    jvm-shim/vm/interpreter/code.h \
    jvm-shim/vm/interpreter/exit.h \
    jvm-shim/vm/interpreter/instructions.h \
    jvm-shim/vm/interpreter/interpreter.h \
    jvm-shim/vm/interpreter/link.c \
    jvm-shim/vm/interpreter/link.h \
    jvm-shim/vm/interpreter/loop.h \
    jvm-shim/vm/interpreter/machine.h \
    jvm-shim/vm/interpreter/members.c \
    jvm-shim/vm/interpreter/nesting.c \
    jvm-shim/vm/interpreter/opcodes.c \
    jvm-shim/vm/interpreter/operands.c \
    jvm-shim/vm/interpreter/plain.c \
    jvm-shim/vm/interpreter/stack.c \
    jvm-shim/vm/interpreter/translate.c \
    jvm-shim/vm/interpreter/translator.h \
    jvm-shim/vm/interpreter/unwind.c \
    jvm-shim/vm/interpreter/unwind.h \
    jvm-shim/vm/speculation/child.c \
    jvm-shim/vm/speculation/child.h \
    jvm-shim/vm/speculation/child_loops.c \
    jvm-shim/vm/speculation/exceptions.c \
    jvm-shim/vm/speculation/files.c \
    jvm-shim/vm/speculation/files.h \
    jvm-shim/vm/speculation/loops.c \
    jvm-shim/vm/speculation/loops.h \
    jvm-shim/vm/speculation/names.c \
    jvm-shim/vm/speculation/names.h \
    jvm-shim/vm/speculation/natives.c \
    jvm-shim/vm/speculation/options.c \
    jvm-shim/vm/speculation/options.h \
    jvm-shim/vm/speculation/parent.c \
    jvm-shim/vm/speculation/parent.h \
    jvm-shim/vm/speculation/results.c \
    jvm-shim/vm/speculation/speculation.c \
    jvm-shim/vm/speculation/speculation.h \
    jvm-shim/vm/speculation/tracking.c

vm_spmt_libs = libspmt-jvm.la libspmt.la libspmt-stack.la libspmt-alloc.la -lm
