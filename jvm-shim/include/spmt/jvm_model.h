/* What the shim must know of a VM's objects in order to track deferred values, to run native
 * methods and to interpret. A VM that does all three itself needs none of this.
 *
 * A class or a method is any address by which the VM knows it. A reference is the address of its
 * object. The hooks run on workers and at joins: they take no lock that a parent may hold, throw
 * nothing, and load no class. */
#ifndef SPMT_JVM_MODEL_H
#define SPMT_JVM_MODEL_H

#include <spmt/jvm_child.h>
#include <spmt/jvm_rules.h>

SPMT_BEGIN_DECLS

struct spmt_jvm_native_method;
typedef struct spmt_jvm_classes spmt_jvm_classes;         /* In <spmt/jvm_classes.h>. */
typedef struct spmt_jvm_frame_names spmt_jvm_frame_names; /* In <spmt/jvm_names.h>. */

/* Hears of one field, and gives false to end the visit. */
typedef bool spmt_jvm_field_visitor(size_t offset, spmt_jvm_type type, void *context);

struct spmt_jvm_model {
    /* In bytes from a reference: to the address of its class, to an array's 32-bit length, and to
     * its first element. */
    size_t class_offset, length_offset, elements_offset;

    /* There are three ways to tell a child's own objects, and a VM may use any or none: an owner
     * word at this offset, the range of spmt_jvm_own_range(), and a hook. The hook is true only of
     * what the child has allocated since `run` began. */
    bool has_owner_word;
    size_t owner_offset;
    bool (*is_private)(const spmt_jvm_child *child, const void *object);

    /* Whether an instance of `type` may be assigned to a variable of `target`. Required. */
    bool (*is_subtype)(const void *type, const void *target);

    /* The first letter of the descriptor of an array class's elements, with 'L' for any reference;
     * or 0 for another class. For 'L' it also gives their class. Required. */
    char (*element_type)(const void *type, const void **component);

    /* The method that a virtual or an interface call of `method` runs on an instance of `type`.
     * NULL if the call would throw. Required. */
    const void *(*select)(const void *type, const void *method);

    /* Shows each instance field, inherited ones too, as memory holds it. False if the visitor was.
     * Without this or `classes`, children neither clone an instance nor guess that a call returns
     * a field. */
    bool (*visit_fields)(const void *type, spmt_jvm_field_visitor *visitor, void *context);

    /* Gives a zeroed instance, or an array of that length, as spmt_jvm_may_allocate() says. NULL
     * stops the child. `original` is NULL, or what the new object will be a clone of: then give
     * NULL unless it may be cloned. With `classes`, also give NULL for a class that can have no
     * instance. Without this, children allocate only through the VM. */
    void *(*allocate)(spmt_jvm_child *child, const void *type, int32_t length,
                      const void *original);

    const spmt_jvm_classes *classes; /* Optional. */

    /* Adds bytes of the VM's own memory to a CRC-32 or an Adler-32 sum, as zlib does. Optional. */
    uint32_t (*checksum)(spmt_jvm_native rule, uint32_t sum, const void *bytes, size_t count);

    /* Runs a native method that the shim leaves to the VM: see <spmt/jvm_natives.h>. False, with no
     * effect, stops the child. Optional. */
    bool (*run_native)(spmt_jvm_child *child, const struct spmt_jvm_native_method *native,
                       const uint64_t *arguments, uint64_t *result);

    /* With these two, children use OpenJDK 17's Deflater and Inflater; that needs `threads` too.
     * The first calls a native method's JNI function with that JNIEnv, and passes each reference as
     * it is. The second gives the JNI function of another method of the same class. They give false
     * or NULL if it is not bound yet. */
    bool (*call_jni)(const void *method, void *environment, const uint64_t *arguments,
                     uint64_t *result);
    void *(*find_jni)(const void *method, const char *name, const char *descriptor);

    /* Says where a frame stands. It may lie in another stack: follow none of its links. Optional.
     */
    void (*describe_frame)(const void *frame, spmt_jvm_frame_names *names);

    void *reserved[8]; /* Room for later releases. Leave it zero. */
};

SPMT_JVM_INLINE const void *spmt_jvm_class_of(const spmt_jvm_model *model, const void *object)
{
    return (const void *)(uintptr_t)spmt_peek((const char *)object + model->class_offset,
                                              sizeof(void *));
}

SPMT_JVM_INLINE int32_t spmt_jvm_length_of(const spmt_jvm_model *model, const void *array)
{
    return (int32_t)spmt_peek((const char *)array + model->length_offset, sizeof(int32_t));
}

/* What to pass to the barriers as the owner of an object, which is not NULL. */
SPMT_JVM_INLINE spmt_jvm_owner *spmt_jvm_owner_of(spmt_jvm_child *child, const void *object)
{
    const spmt_jvm_model *const model = child->model;
    if (spmt_jvm_is_in_range(child, object))
        return &child->identity;
    if (model->has_owner_word)
        return (spmt_jvm_owner *)((uintptr_t)object + model->owner_offset);
    return model->is_private ? spmt_jvm_owner_if(child, model->is_private(child, object)) : NULL;
}

SPMT_END_DECLS

#endif
