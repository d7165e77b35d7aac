/* Strings, classes and exceptions in a child. It finds only the strings and classes that are there
 * already, and runs no constructor. */
#include "jvm-shim/lang.h"

#include <string.h>

#include "jvm-shim/fields.h"
#include "jvm-shim/heap.h"

enum { LONGEST_TEXT = 256, LATIN1 = 0 };

typedef struct Text {
    char bytes[LONGEST_TEXT + 1];
    int32_t length;
} Text;

static bool load_field(spmt_jvm_child *child, void *object, KnownField field, spmt_jvm_type type,
                       uint64_t *bits)
{
    const void *const address = jdk_field(child, object, field);
    return address && spmt_jvm_load(child, spmt_jvm_owner_of(child, object), address, type, bits);
}

/* False unless it is short, and in Latin-1. */
static bool read_text(spmt_jvm_child *child, void *string, Text *text)
{
    uint64_t value, coder;
    if (!string || !load_field(child, string, STRING_CODER, SPMT_JVM_BYTE, &coder) ||
        !load_field(child, string, STRING_VALUE, SPMT_JVM_REFERENCE, &value) || !value ||
        coder != LATIN1)
        return false;
    const char *const array = (const char *)(uintptr_t)value;
    text->length = spmt_jvm_length_of(child->model, array);
    if (text->length > LONGEST_TEXT)
        return false;
    text->bytes[text->length] = '\0';
    return spmt_jvm_read(child, text->bytes, spmt_jvm_owner_of(child, array),
                         array + child->model->elements_offset, (size_t)text->length,
                         SPMT_JVM_BYTE);
}

/* The child reads the table's own reference, so it is aborted if a collection drops the string. */
void *lang_intern(spmt_jvm_child *child, void *string)
{
    Text text;
    if (!child->model->classes->find_string || !read_text(child, string, &text))
        return NULL;
    void *found;
    child->may_hold_lock = true;
    void *const *const place = child->model->classes->find_string(text.bytes, text.length, &found);
    child->may_hold_lock = false;
    uint64_t held;
    return place && spmt_jvm_load(child, NULL, place, SPMT_JVM_REFERENCE, &held) &&
                   held == (uintptr_t)found
               ? found
               : NULL;
}

void *lang_for_name(spmt_jvm_child *child, void *name, void *loader)
{
    Text text;
    if (!read_text(child, name, &text))
        return NULL;
    for (char *letter = text.bytes; letter < text.bytes + text.length; letter++) {
        if ((int8_t)*letter <= 0 || *letter == '/' || *letter == '[')
            return NULL;
        *letter = *letter == '.' ? '/' : *letter;
    }
    const void *const type = initialised_class(child, loader, text.bytes);
    return type ? child->model->classes->describe_class(type).mirror : NULL;
}

void *lang_allocate_instance(spmt_jvm_child *child, const void *mirror)
{
    const spmt_jvm_model *const model = child->model;
    const void *const type = mirror ? model->classes->class_of_mirror(mirror) : NULL, *component;
    return type && model->allocate && !model->element_type(type, &component) &&
                   model->classes->describe_class(type).is_initialised
               ? model->allocate(child, type, 0, NULL)
               : NULL;
}

/* NULL unless it is private, so that it can be filled in with no barrier. */
static void *new_private(spmt_jvm_child *child, const void *type, int32_t length)
{
    void *const object = type ? child->model->allocate(child, type, length, NULL) : NULL;
    return object && is_own_object(child, object) ? object : NULL;
}

static bool fill(spmt_jvm_child *child, void *object, KnownField field, size_t width, uint64_t bits)
{
    void *const address = jdk_field(child, object, field);
    if (address)
        spmt_poke(address, width, bits);
    return address != NULL;
}

static bool fill_reference(spmt_jvm_child *child, void *object, KnownField field, const void *value)
{
    return value && fill(child, object, field, sizeof value, (uintptr_t)value);
}

/* NULL unless the text is in ASCII. */
static void *new_string(spmt_jvm_child *child, const char *text)
{
    int32_t length = 0;
    while ((int8_t)text[length] > 0)
        length++;
    const void *const type =
        text[length] ? NULL : initialised_class(child, NULL, "java/lang/String");
    void *const string = new_private(child, type, 0);
    char *const array = string && fill(child, string, STRING_CODER, 1, LATIN1)
                            ? new_private(child, class_of_descriptor(child, type, "[B"), length)
                            : NULL;
    if (!array)
        return NULL;
    memcpy(array + child->model->elements_offset, text, (size_t)length);
    spmt_jvm_note_final_store(child);
    return fill_reference(child, string, STRING_VALUE, array) ? string : NULL;
}

void *spmt_jvm_new_exception(spmt_jvm_child *child, const char *class_name, const char *message)
{
    static const char throwable[] = "java/lang/Throwable";
    if (!child->model || !child->model->classes || !child->model->allocate)
        return NULL;
    void *const made = new_private(child, initialised_class(child, NULL, class_name), 0);
    if (!made || !fill_reference(child, made, THROWABLE_CAUSE, made) ||
        (message && !fill_reference(child, made, THROWABLE_MESSAGE, new_string(child, message))) ||
        !fill_reference(child, made, THROWABLE_TRACE,
                        jdk_constant(child, throwable, "UNASSIGNED_STACK")) ||
        !fill_reference(child, made, THROWABLE_SUPPRESSED,
                        jdk_constant(child, throwable, "SUPPRESSED_SENTINEL")))
        return NULL;
    /* As after its first stack trace, from which a later call works the message out. */
    if (strcmp(class_name, "java/lang/NullPointerException") == 0)
        fill(child, made, NULL_POINTER_STATE, sizeof(int32_t), 1);
    return made;
}
