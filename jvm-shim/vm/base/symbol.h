/* Symbols: strings that are stored once, for good, so that equal ones are the same pointer.
 * A symbol also carries what its text is the name of. Any thread may call these. */
#ifndef VM_BASE_SYMBOL_H
#define VM_BASE_SYMBOL_H

#include "base/value.h"

const char *symbol_from(const char *text, size_t length);
const char *symbol(const char *text);
__attribute__((format(printf, 1, 2))) const char *symbol_print(const char *format, ...);
/* With each `from` replaced by `to`. */
const char *symbol_replacing(const char *text, char from, char to);

uint32_t symbol_hash(const char *text, size_t length);

/* The symbol for a literal, looked up only once. */
#define SYMBOL(literal)                            \
    ({                                             \
        static const char *known;                  \
        known ? known : (known = symbol(literal)); \
    })

typedef enum Meaning {
    MEANS_CLASS,     /* In the scope of a loader. */
    MEANS_PACKAGE,   /* In the scope of a loader. */
    MEANS_FAILURE,   /* The error in resolving a class, in the scope of the class that tried. */
    MEANS_STRING,    /* The interned String. */
    MEANS_NATIVES,   /* The VM's own methods for a class. */
    MEANS_INTRINSIC, /* For a descriptor, in the scope of a signature-polymorphic method. */
} Meaning;

/* NULL if the symbol has no such meaning yet. */
void *symbol_lookup(const char *name, Meaning meaning, const void *scope);

/* Gives the symbol a meaning unless it has one. Returns the one that holds. */
void *symbol_bind(const char *name, Meaning meaning, const void *scope, void *value);

#endif
