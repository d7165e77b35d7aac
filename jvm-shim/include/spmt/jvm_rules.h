/* Which bytecodes and which native methods a child may run, and how. Safe from any thread. */
#ifndef SPMT_JVM_RULES_H
#define SPMT_JVM_RULES_H

#include <stdint.h>

#include <spmt/api.h>

SPMT_BEGIN_DECLS

/* What a bytecode needs in a child. One that needs nothing runs as it does in a parent. */
enum {
    SPMT_JVM_NEEDS_BARRIER = 1 << 0,   /* spmt_jvm_load() or spmt_jvm_store(). */
    SPMT_JVM_NEEDS_ALLOWANCE = 1 << 1, /* spmt_jvm_may_allocate(). */
    SPMT_JVM_NEEDS_OWNERSHIP = 1 << 2, /* spmt_jvm_may_synchronise(), if a field is volatile. */
    SPMT_JVM_NEEDS_POLL = 1 << 3,      /* After a call, or a jump that goes backward. */
    SPMT_JVM_NEEDS_POP = 1 << 4,       /* spmt_child_pop(), at or below the watermark. */
    /* Stop with SPMT_STOP_LINKAGE unless what it names is loaded and, if it must be, initialised.
     */
    SPMT_JVM_NEEDS_LINKAGE = 1 << 5,
    /* Stop with SPMT_STOP_EXCEPTION where a parent would throw. The parent then runs the bytecode
     * itself, so the exception and its stack trace are made just as without speculation. Only
     * athrow may go on, if its handler lies above the watermark and no monitor is to be released.
     */
    SPMT_JVM_MAY_THROW = 1 << 6,
    SPMT_JVM_NEVER = 1 << 7, /* What is no bytecode. */
};

/* What a child needs in order to run that opcode, as a sum of the bits above. */
SPMT_API unsigned spmt_jvm_bytecode_needs(uint8_t opcode);

typedef enum spmt_jvm_native {
    SPMT_JVM_NATIVE_UNSAFE_TO_RUN,   /* Stop with SPMT_STOP_UNSAFE. */
    SPMT_JVM_NATIVE_PURE,            /* Call it. It reads nothing that changes, and never throws. */
    SPMT_JVM_NATIVE_PURE_OF_OBJECTS, /* The same, unless an argument is null; all are references. */

    /* The VM does these through the barriers, or stops. */
    SPMT_JVM_NATIVE_ARRAYCOPY,
    SPMT_JVM_NATIVE_CLONE,
    SPMT_JVM_NATIVE_NEW_ARRAY,      /* java.lang.reflect.Array's. */
    SPMT_JVM_NATIVE_CURRENT_THREAD, /* The parent's. */
    SPMT_JVM_NATIVE_REFERENT,       /* Of a java.lang.ref.Reference. */
    SPMT_JVM_NATIVE_REFERS_TO,
    SPMT_JVM_NATIVE_STACK_TRACE, /* Of a private Throwable, through spmt_child_view_frame(). */
    SPMT_JVM_NATIVE_CRC32,       /* Of one byte, or of a part of an array. */
    SPMT_JVM_NATIVE_ADLER32,

    /* Unsafe's accesses by object and offset. The offset may be stale: check it first. The third
     * needs spmt_jvm_may_read_volatile(), and those after it spmt_jvm_may_synchronise(). */
    SPMT_JVM_NATIVE_GET,
    SPMT_JVM_NATIVE_PUT,
    SPMT_JVM_NATIVE_GET_VOLATILE,
    SPMT_JVM_NATIVE_PUT_VOLATILE,
    SPMT_JVM_NATIVE_COMPARE_AND_SET,
    SPMT_JVM_NATIVE_COMPARE_AND_EXCHANGE,

    /* Only spmt_jvm_describe_native() gives the rest. The shim does the first four. */
    SPMT_JVM_NATIVE_GET_AND_ADD, /* For a VM that puts its own code in place of the JDK's loop. */
    SPMT_JVM_NATIVE_FENCE,
    SPMT_JVM_NATIVE_ARRAY_LENGTH,
    SPMT_JVM_NATIVE_COPY_MEMORY,   /* Unsafe's, between arrays. */
    SPMT_JVM_NATIVE_NEW_INSTANCE,  /* Unsafe's, with no constructor. */
    SPMT_JVM_NATIVE_NEW_REFERENCE, /* For a VM that has its own constructor of a Reference. */
    SPMT_JVM_NATIVE_CLEAR_REFERENCE,
    SPMT_JVM_NATIVE_CALLER_CLASS,
    SPMT_JVM_NATIVE_INTERN,           /* For a string that is interned already. */
    SPMT_JVM_NATIVE_FIND_CLASS,       /* By its name, if it is loaded and initialised already. */
    SPMT_JVM_NATIVE_INSERT_CLEANABLE, /* These two are for a VM that keeps a Cleaner's list. */
    SPMT_JVM_NATIVE_REMOVE_CLEANABLE,

    /* Of a Deflater or an Inflater, on arrays. The shim does these. */
    SPMT_JVM_NATIVE_OPEN_STREAM,
    SPMT_JVM_NATIVE_USE_STREAM,
    SPMT_JVM_NATIVE_END_STREAM,
} spmt_jvm_native;

/* For a method of the boot loader in OpenJDK 17, OpenJDK 8 or GNU Classpath, with its names as in a
 * class file. It compares strings, so keep the answer. */
SPMT_API spmt_jvm_native spmt_jvm_native_rule(const char *class_name, const char *name,
                                              const char *descriptor);

SPMT_END_DECLS

#endif
