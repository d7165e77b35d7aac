/* Which bytecodes and which native methods a child may run. */
#include "jvm-shim/rules.h"

#include <fnmatch.h>
#include <stddef.h>
#include <string.h>

enum {
    CHECKED_ACCESS = SPMT_JVM_NEEDS_BARRIER | SPMT_JVM_MAY_THROW,
    LINKED = SPMT_JVM_NEEDS_LINKAGE | SPMT_JVM_MAY_THROW,
};

unsigned spmt_jvm_bytecode_needs(uint8_t opcode)
{
    switch (opcode) {
    case 0x12 ... 0x14: /* ldc, ldc_w, ldc2_w */
    case 0xc0 ... 0xc1: /* checkcast, instanceof */
        return LINKED;
    case 0x2e ... 0x35: /* iaload to saload */
    case 0x4f ... 0x56: /* iastore to sastore */
        return CHECKED_ACCESS;
    case 0x6c ... 0x6d: /* idiv, ldiv */
    case 0x70 ... 0x71: /* irem, lrem */
    case 0xbe ... 0xbf: /* arraylength, athrow */
        return SPMT_JVM_MAY_THROW;
    case 0x99 ... 0xab: /* ifeq to lookupswitch */
    case 0xc4:          /* wide, which may be a ret */
    case 0xc6 ... 0xc9: /* ifnull to jsr_w */
        return SPMT_JVM_NEEDS_POLL;
    case 0xac ... 0xb1: /* ireturn to return; a synchronized method's exits a monitor */
        return SPMT_JVM_NEEDS_POP | SPMT_JVM_NEEDS_OWNERSHIP;
    case 0xb2 ... 0xb5: /* getstatic to putfield */
        return CHECKED_ACCESS | LINKED | SPMT_JVM_NEEDS_OWNERSHIP;
    case 0xb6 ... 0xba: /* invokevirtual to invokedynamic */
        return LINKED | SPMT_JVM_NEEDS_POLL | SPMT_JVM_NEEDS_OWNERSHIP;
    case 0xbb: /* new */
    case 0xbd: /* anewarray */
    case 0xc5: /* multianewarray */
        return LINKED | SPMT_JVM_NEEDS_ALLOWANCE;
    case 0xbc: /* newarray */
        return SPMT_JVM_MAY_THROW | SPMT_JVM_NEEDS_ALLOWANCE;
    case 0xc2 ... 0xc3: /* monitorenter, monitorexit */
        return SPMT_JVM_MAY_THROW | SPMT_JVM_NEEDS_OWNERSHIP;
    case 0xca ... 0xff:
        return SPMT_JVM_NEVER;
    default:
        return 0;
    }
}

#define UNSAFE "jdk/internal/misc/Unsafe"
#define OLD_UNSAFE "sun/misc/Unsafe"
#define REFLECTION "jdk/internal/reflect/Reflection"
#define AT_OFFSET "(Ljava/lang/Object;J*"

/* Names and descriptors are shell patterns, and the first row that matches counts. */
static const struct {
    const char *class_name, *name, *descriptor;
    spmt_jvm_native rule;
} natives[] = {
    {"java/lang/StrictMath", "*", "(D*)D", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Math", "*", "(D*)D", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Double", "*Bits*", "(?)?", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Float", "*Bits*", "(?)?", SPMT_JVM_NATIVE_PURE},
    {"java/lang/StringUTF16", "isBigEndian", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Object", "getClass", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Object", "hashCode", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Object", "clone", "*", SPMT_JVM_NATIVE_CLONE},
    {"java/lang/System", "identityHashCode", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/System", "arraycopy", "*", SPMT_JVM_NATIVE_ARRAYCOPY},
    {"java/lang/Class", "isArray", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Class", "isPrimitive", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Class", "isInterface", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Class", "isInstance", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Class", "getSuperclass", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Class", "getModifiers", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/Class", "isAssignableFrom", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/reflect/Array", "newArray", "*", SPMT_JVM_NATIVE_NEW_ARRAY},
    {"java/lang/Thread", "currentThread", "*", SPMT_JVM_NATIVE_CURRENT_THREAD},
    {"java/lang/ref/Reference", "get", "*", SPMT_JVM_NATIVE_REFERENT},
    {"java/lang/ref/Reference", "refersTo0", "*", SPMT_JVM_NATIVE_REFERS_TO},
    {"java/lang/Throwable", "fillInStackTrace", "*", SPMT_JVM_NATIVE_STACK_TRACE},
    {"java/util/zip/CRC32", "update*", "(I[!J]*", SPMT_JVM_NATIVE_CRC32},
    {"java/util/zip/Adler32", "update*", "(I[!J]*", SPMT_JVM_NATIVE_ADLER32},
    {UNSAFE, "get*Volatile", AT_OFFSET, SPMT_JVM_NATIVE_GET_VOLATILE},
    {UNSAFE, "put*Volatile", AT_OFFSET, SPMT_JVM_NATIVE_PUT_VOLATILE},
    {UNSAFE, "get[BCDFILRS]*", "(Ljava/lang/Object;J)*", SPMT_JVM_NATIVE_GET},
    {UNSAFE, "put[BCDFILRS]*", AT_OFFSET, SPMT_JVM_NATIVE_PUT},
    {UNSAFE, "compareAndSet*", AT_OFFSET, SPMT_JVM_NATIVE_COMPARE_AND_SET},
    {UNSAFE, "compareAndExchange*", AT_OFFSET, SPMT_JVM_NATIVE_COMPARE_AND_EXCHANGE},
    {UNSAFE, "getAndAdd[IL]*", AT_OFFSET, SPMT_JVM_NATIVE_GET_AND_ADD},
    {UNSAFE, "*Fence", "()V", SPMT_JVM_NATIVE_FENCE},
    {UNSAFE, "allocateInstance", "*", SPMT_JVM_NATIVE_NEW_INSTANCE},
    {UNSAFE, "copyMemory0", "*", SPMT_JVM_NATIVE_COPY_MEMORY},
    {"java/lang/String", "intern", "*", SPMT_JVM_NATIVE_INTERN},
    {"java/lang/Class", "forName0", "*", SPMT_JVM_NATIVE_FIND_CLASS},
    {"java/lang/Class", "isHidden", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/reflect/Array", "getLength", "*", SPMT_JVM_NATIVE_ARRAY_LENGTH},
    {"java/lang/ref/Reference", "<init>", "(L*;L*;)V", SPMT_JVM_NATIVE_NEW_REFERENCE},
    {"java/lang/ref/Reference", "clear0", "*", SPMT_JVM_NATIVE_CLEAR_REFERENCE},
    {"java/security/AccessController", "ensureMaterialized*", "*", SPMT_JVM_NATIVE_PURE},
    {"java/util/zip/Deflater", "*Buffer*", "*", SPMT_JVM_NATIVE_UNSAFE_TO_RUN},
    {"java/util/zip/Inflater", "*Buffer*", "*", SPMT_JVM_NATIVE_UNSAFE_TO_RUN},
    {"java/util/zip/Deflater", "init", "*", SPMT_JVM_NATIVE_OPEN_STREAM},
    {"java/util/zip/Deflater", "end", "(J)V", SPMT_JVM_NATIVE_END_STREAM},
    {"java/util/zip/Deflater", "*", "(J*", SPMT_JVM_NATIVE_USE_STREAM},
    {"java/util/zip/Inflater", "init", "*", SPMT_JVM_NATIVE_OPEN_STREAM},
    {"java/util/zip/Inflater", "end", "(J)V", SPMT_JVM_NATIVE_END_STREAM},
    {"java/util/zip/Inflater", "*", "(J*", SPMT_JVM_NATIVE_USE_STREAM},
    {"jdk/internal/ref/PhantomCleanable", "insert", "*", SPMT_JVM_NATIVE_INSERT_CLEANABLE},
    {"jdk/internal/ref/PhantomCleanable", "remove", "*", SPMT_JVM_NATIVE_REMOVE_CLEANABLE},
    {REFLECTION, "getCallerClass", "()*", SPMT_JVM_NATIVE_CALLER_CLASS},
    {REFLECTION, "getClassAccessFlags", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},

    /* OpenJDK 8, where it differs from 17. GNU Classpath has this Unsafe too. */
    {"java/lang/Class", "getComponentType", "*", SPMT_JVM_NATIVE_PURE},
    {OLD_UNSAFE, "get*Volatile", AT_OFFSET, SPMT_JVM_NATIVE_GET_VOLATILE},
    {OLD_UNSAFE, "put*Volatile", AT_OFFSET, SPMT_JVM_NATIVE_PUT_VOLATILE},
    {OLD_UNSAFE, "putOrdered*", AT_OFFSET, SPMT_JVM_NATIVE_PUT_VOLATILE},
    {OLD_UNSAFE, "get[BCDFILOS]*", "(Ljava/lang/Object;J)*", SPMT_JVM_NATIVE_GET},
    {OLD_UNSAFE, "put[BCDFILOS]*", AT_OFFSET, SPMT_JVM_NATIVE_PUT},
    {OLD_UNSAFE, "compareAndSwap*", AT_OFFSET, SPMT_JVM_NATIVE_COMPARE_AND_SET},

    /* GNU Classpath, whose natives are static methods of classes that the VM supplies. */
    {"java/lang/VMMath", "*", "(D*)D", SPMT_JVM_NATIVE_PURE},
    {"java/lang/VMDouble", "*Bits*", "(?)?", SPMT_JVM_NATIVE_PURE},
    {"java/lang/VMFloat", "*Bits*", "(?)?", SPMT_JVM_NATIVE_PURE},
    {"java/lang/VMObject", "getClass", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMObject", "clone", "*", SPMT_JVM_NATIVE_CLONE},
    {"java/lang/VMSystem", "identityHashCode", "*", SPMT_JVM_NATIVE_PURE},
    {"java/lang/VMSystem", "arraycopy", "*", SPMT_JVM_NATIVE_ARRAYCOPY},
    {"java/lang/VMClass", "isArray", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMClass", "isPrimitive", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMClass", "isInterface", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMClass", "isInstance", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMClass", "isAssignableFrom", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMClass", "getSuperclass", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMClass", "getComponentType", "*", SPMT_JVM_NATIVE_PURE_OF_OBJECTS},
    {"java/lang/VMThread", "currentThread", "*", SPMT_JVM_NATIVE_CURRENT_THREAD},
};

spmt_jvm_native find_native_rule(const char *class_name, const char *name, const char *descriptor)
{
    for (size_t i = 0; i < sizeof natives / sizeof *natives; i++) {
        if (strcmp(natives[i].class_name, class_name) == 0 &&
            fnmatch(natives[i].name, name, 0) == 0 &&
            fnmatch(natives[i].descriptor, descriptor, 0) == 0)
            return natives[i].rule;
    }
    return SPMT_JVM_NATIVE_UNSAFE_TO_RUN;
}

/* Its callers were written when Unsafe's accesses came last. */
spmt_jvm_native spmt_jvm_native_rule(const char *class_name, const char *name,
                                     const char *descriptor)
{
    const spmt_jvm_native rule = find_native_rule(class_name, name, descriptor);
    return rule <= SPMT_JVM_NATIVE_COMPARE_AND_EXCHANGE ? rule : SPMT_JVM_NATIVE_UNSAFE_TO_RUN;
}
