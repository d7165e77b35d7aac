/* What the shim must know of a VM's classes in order to find the JDK's fields by their names. With
 * it, children use Unsafe on fields, intern strings, look classes up, and make references and
 * exceptions; and the report names the field in a conflict. It is optional.
 *
 * The hooks run under the rules of the model's. Names and descriptors are as in a class file. */
#ifndef SPMT_JVM_CLASSES_H
#define SPMT_JVM_CLASSES_H

#include <spmt/jvm_model.h>

SPMT_BEGIN_DECLS

typedef struct spmt_jvm_class {
    const char *name; /* In the report, what follows a dot is left off. */
    const void *super;
    void *loader;       /* NULL for the boot loader. */
    size_t field_count; /* Of those that it declares. */
    bool is_initialised;
    void *mirror; /* Its java.lang.Class. */
} spmt_jvm_class;

typedef struct spmt_jvm_field {
    const char *name, *descriptor;
    bool is_static;
    uintptr_t offset; /* In its object, or the address of a static field. */
} spmt_jvm_field;

/* The first four hooks are required. Unsafe's offset of a static field is from the mirror. */
struct spmt_jvm_classes {
    spmt_jvm_class (*describe_class)(const void *type);
    spmt_jvm_field (*describe_field)(const void *type, size_t index);

    /* The class or array class that the loader knows by this name already, or NULL. It may take a
     * lock, and so may `find_string`. */
    const void *(*find_class)(void *loader, const char *name, size_t length);

    /* The class that a java.lang.Class stands for. NULL for any other object. */
    const void *(*class_of_mirror)(const void *object);

    /* Gives the interned string with that Latin-1 text, and returns a place that holds it for as
     * long as it is interned, and that can always be read. NULL if there is none. */
    void *const *(*find_string)(const char *text, int32_t length, void **string);

    /* For a VM that keeps a Reference's referent outside it. Gives that place, or leaves `*place`
     * NULL while the referent is in its field. It reads through the barriers, and is false if they
     * refuse. Without it, references are left to the model's `run_native`. */
    bool (*find_referent)(spmt_jvm_child *child, void *reference, void ***place);

    /* The object that holds this address; or else NULL, and the class whose static fields do. */
    const void *(*find_holder)(const void *address, const void **type);

    /* A VM that `reports_writes` must give the kind of a field, and that of an array's elements. */
    unsigned (*kind_of_field)(const void *type, size_t index);
    unsigned (*kind_of_array)(const void *array);

    void *reserved[8]; /* Room for later releases. Leave it zero. */
};

/* With `find_referent`, the `catch_up` of <spmt/jvm_threads.h> is given these codes. The VM numbers
 * its own from the last. */
enum {
    SPMT_JVM_NEW_REFERENCE, /* Its referent is in its field, and the collector should now know. */
    SPMT_JVM_NEW_CLEANABLE, /* Insert it in its list, unless its `prev` is itself again. */
    SPMT_JVM_FIRST_VM_CODE,
};

/* Makes one of the exceptions that instructions throw, as its constructor would, but with no stack
 * trace yet. `message` may be NULL. If this gives NULL, stop with SPMT_STOP_EXCEPTION. */
SPMT_API void *spmt_jvm_new_exception(spmt_jvm_child *child, const char *class_name,
                                      const char *message);

SPMT_END_DECLS

#endif
