/* Gathers the functions that compiled code and the compiler may call. */
#include "execution/compiler.h"

#include <string.h>

#include "base/options.h"
#include "base/symbol.h"
#include "classes/loader.h"
#include "classes/resolve_member.h"
#include "compiled/bridge.h"
#include "compiled/bulk.h"
#include "compiled/heat.h"
#include "compiled/leave.h"
#include "execution/plain.h"
#include "model/bytecode.h"
#include "model/core.h"
#include "model/member.h"
#include "speculation/child.h"
#include "speculation/speculation.h"
#include "threads/thread.h"

static const Class *system_class;

#define EVALUATE(name, left, right, result, meaning)                 \
    case SPMT_JVM_##name: {                                          \
        const spmt_jvm_##left x = spmt_jvm_as_##left(first);         \
        const spmt_jvm_##right y = spmt_jvm_as_##right(second);      \
        return spmt_jvm_from_##result((spmt_jvm_##result)(meaning)); \
    }

static uint64_t evaluate(spmt_jvm_operation operation, uint64_t first, uint64_t second)
{
    switch (operation) {
        SPMT_JVM_BINARY(EVALUATE)
    default:
        return 0;
    }
}

static uint64_t call_pure(Method *native, uint64_t x, uint64_t y)
{
    return native->native(NULL, native, (Slot[]){{x}, {y}}).bits;
}

static bool is_subtype(const Class *class, const Class *target)
{
    return class_is_subtype(class, target);
}

static bool test_and_remember(const Class *class, const Class *target, volatile AO_t *passed)
{
    const bool passes = class_is_subtype(class, target);
    if (passes && AO_load(passed) == (AO_t)target) /* Once, lest threads fight over the line. */
        AO_store(passed, (AO_t) class);
    return passes;
}

/* The compiler may ask of a receiver that no path can really bring to the call. */
static Method *select_method(const Class *receiver, const Call *call)
{
    if (class_is_interface(call->method->class))
        return select_from_interface(receiver, call);
    return class_is_subtype(receiver, call->method->class) ? receiver->vtable[call->table_index]
                                                           : NULL;
}

static bool assigns(const Method *method, const Field *field)
{
    const uint8_t store = field->access & ACC_STATIC ? JVM_OPC_putstatic : JVM_OPC_putfield;
    for (uint32_t bci = 0, length;
         bci < method->bytecode_length && (length = bytecode_length(method, bci)); bci += length) {
        MemberName member;
        if (method->bytecode[bci] == store &&
            constant_member_name(method->class, read_u2(&method->bytecode[bci + 1]), &member) &&
            member.name == field->name)
            return true;
    }
    return false;
}

static bool is_assigned_late(const Field *field)
{
    const Class *const class = field->class;
    const char *const initialiser = field->access & ACC_STATIC ? "<clinit>" : "<init>";
    if (!class_may_reassign_finals(class))
        return false;
    for (const Method *m = class->methods; m < class->methods + class->method_count; m++) {
        if (strcmp(m->name, initialiser) != 0 && assigns(m, field))
            return true;
    }
    return false;
}

/* The instruction is linked. System's streams are final, and yet native methods set them. */
static bool is_constant(const Method *method, uint32_t bci, const Object *object)
{
    const Field *const field =
        resolve_field_reference(NULL, method->class, read_u2(&method->bytecode[bci + 1]));
    if (object && !class_is_subtype(object->class, field->class))
        return false;
    return field->class == core.string ||
           (field_is_trusted_final(field) && field->class != system_class &&
            !is_assigned_late(field));
}

void compiler_offer(void)
{
    static Host host = {.services = {&plain_services, &twin_services},
                        .leave = leave_with_registers,
                        .call_interpreted = bridge_call_interpreted,
                        .evaluate = evaluate,
                        .call_pure = call_pure,
                        .is_subtype = is_subtype,
                        .test_and_remember = test_and_remember,
                        .select = select_method,
                        .is_constant = is_constant,
                        .load_barrier = spmt_jvm_load_barrier_for,
                        .store_barrier = spmt_jvm_store_barrier_for,
                        .open_range = spmt_jvm_open_range,
                        .bulk = bulk_routines};
    host.notes_writes = thread_current()->machine.parent != NULL;
    host.has_private_objects = !(speculation_options.runtime.without & SPMT_PRIVATE_OBJECTS);
    host.leaves_at_random = options.leaves_at_random;
    host.inlines_all = options.compiles_at_once;
    host.prints_code = options.prints_code;
    host.names_code = options.names_code;
    host.object_class = core.object;
    system_class = loader_load(NULL, NULL, SYMBOL("java/lang/System"));
    compilation_start(&host, speculation_runtime());
}
