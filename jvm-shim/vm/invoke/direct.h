/* Call sites that the VM links itself, to ordinary bytecode, in place of the bootstrap methods that
 * javac names. That spares the start of java.lang.invoke, and a speculative child can run the code.
 *
 * Each function gives a static method with the site's descriptor. NULL with no exception in
 * `thread` leaves an unusual site to its real bootstrap method. */
#ifndef VM_INVOKE_DIRECT_H
#define VM_INVOKE_DIRECT_H

#include "model/class_file.h"

/* What an InvokeDynamic or a Dynamic entry says. */
typedef struct Site {
    Class *class;
    const char *name, *descriptor;
    uint16_t bootstrap;       /* A MethodHandle entry. */
    const uint8_t *arguments; /* A list of entries. */
} Site;

/* The entry of a static argument if it has this tag, else 0. */
static inline uint16_t site_argument(const Site *site, size_t number, Tag tag)
{
    if (number >= list_length(site->arguments))
        return 0;
    const uint16_t index = list_item(site->arguments, number);
    return constant_tag(site->class, index) == tag ? index : 0;
}

static inline HandleKind handle_kind(const Class *class, uint16_t index)
{
    return *constant_bytes(class, index);
}

/* The field or method entry that a MethodHandle entry refers to. */
static inline uint16_t handle_member(const Class *class, uint16_t index)
{
    return read_u2(constant_bytes(class, index) + 1);
}

Method *link_concatenation(Thread *thread, const Site *site);
Method *link_lambda(Thread *thread, const Site *site);
Method *link_record_method(Thread *thread, const Site *site);

#endif
