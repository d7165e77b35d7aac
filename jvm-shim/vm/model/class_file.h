/* Reading a class file that is known to be well formed. Most of it is read only on demand. */
#ifndef VM_MODEL_CLASS_FILE_H
#define VM_MODEL_CLASS_FILE_H

#include "model/class.h"

typedef enum Tag {
    CONSTANT_UTF8 = 1,
    CONSTANT_INTEGER = 3,
    CONSTANT_FLOAT,
    CONSTANT_LONG,
    CONSTANT_DOUBLE,
    CONSTANT_CLASS,
    CONSTANT_STRING,
    CONSTANT_FIELD,
    CONSTANT_METHOD,
    CONSTANT_INTERFACE_METHOD,
    CONSTANT_NAME_AND_TYPE,
    CONSTANT_METHOD_HANDLE = 15,
    CONSTANT_METHOD_TYPE,
    CONSTANT_DYNAMIC,
    CONSTANT_INVOKE_DYNAMIC,
} Tag;

/* The kinds of method handle. */
typedef enum HandleKind {
    REF_GET_FIELD = 1,
    REF_GET_STATIC,
    REF_PUT_FIELD,
    REF_PUT_STATIC,
    REF_INVOKE_VIRTUAL,
    REF_INVOKE_STATIC,
    REF_INVOKE_SPECIAL,
    REF_NEW_INVOKE_SPECIAL,
    REF_INVOKE_INTERFACE,
} HandleKind;

typedef struct Constant {
    AO_t value;      /* What it resolved to, or 0. */
    uint32_t offset; /* Of the bytes after its tag. */
    uint8_t tag;
} Constant;

static inline uint16_t read_u2(const uint8_t *at)
{
    return at[0] << 8 | at[1];
}

static inline uint32_t read_u4(const uint8_t *at)
{
    return (uint32_t)read_u2(at) << 16 | read_u2(at + 2);
}

/* Item `i` of a list of two-byte items that starts with their number. */
static inline uint16_t list_item(const uint8_t *list, size_t i)
{
    return read_u2(list + 2 + 2 * i);
}

/* The number of items in such a list, which may be NULL. */
static inline uint16_t list_length(const uint8_t *list)
{
    return list ? read_u2(list) : 0;
}

/* The bytes after the tag of an entry of a fixed size. 0 for any other tag. */
size_t constant_size(uint8_t tag);

/* 0 if there is no such entry. */
static inline Tag constant_tag(const Class *class, uint32_t index)
{
    return index < class->constant_count ? class->constants[index].tag : 0;
}

static inline const uint8_t *constant_bytes(const Class *class, uint16_t index)
{
    return class->bytes + class->constants[index].offset;
}

static inline void *constant_value(const Class *class, uint16_t index)
{
    return (void *)AO_load_acquire(&class->constants[index].value);
}

/* Records what an entry resolved to, unless another thread did. Returns the value that holds. */
void *constant_settle(const Class *class, uint16_t index, const void *value);

/* A Utf8 entry as a symbol, or NULL for the index 0. */
const char *constant_utf8(const Class *class, uint16_t index);
/* The symbol that a Class, String or MethodType entry refers to. */
const char *constant_text(const Class *class, uint16_t index);
/* An Integer, Float, Long or Double entry. */
Slot constant_number(const Class *class, uint16_t index);
void constant_name_and_type(const Class *class, uint16_t index, const char **name,
                            const char **descriptor);

/* The body of the named attribute in a table of them, or NULL. The table may be NULL. */
const uint8_t *attribute_find(const Class *class, const uint8_t *table, const char *name);
/* The symbol in an attribute that is just the index of one, or NULL. */
const char *attribute_text(const Class *class, const uint8_t *table, const char *name);
const uint8_t *attributes_skip(const uint8_t *table);

static inline uint32_t attribute_length(const uint8_t *body)
{
    return read_u4(body - 4);
}

/* The table within a method's Code, or NULL. */
const uint8_t *method_code_attributes(const Method *method);

/* The class's own row of its InnerClasses: inner, outer, name and flags. NULL if it has none. */
const uint8_t *class_inner_row(const Class *class);

/* Fills in what `class->bytes` says of the class itself and its members. Returns the place of
 * this_class, which super_class and the interfaces follow. The JDK's annotations for the VM are
 * heeded if it is `privileged`. */
const uint8_t *class_file_parse(Class *class, bool privileged);

/* What an entry says, without resolving it. `class_name` is NULL for an invokedynamic. */
typedef struct MemberName {
    const char *class_name, *name, *descriptor;
} MemberName;

/* False unless the entry is a field, a method or an invokedynamic. */
bool constant_member_name(const Class *class, uint16_t index, MemberName *member);

/* What ldc pushes, as a descriptor's letter, or 0 if the entry is not loadable. */
char constant_type(const Class *class, uint16_t index);

/* A method that no class lists, with nothing yet to give it a meaning. */
Method *method_create(Class *class, const char *name, const char *descriptor, uint16_t access);

#endif
