/* Parses method descriptors. */
#include <spmt/jvm_types.h>

#include <string.h>

/* Reads one field type. Returns what follows it, or NULL. */
static const char *parse_type(const char *text, char *letter)
{
    const char *const element = text + strspn(text, "[");
    *letter = element == text ? *text : 'L';
    if (*element == 'L') {
        const char *const end = strchr(element, ';');
        return end && end > element + 1 ? end + 1 : NULL;
    }
    return *element && strchr("BCDFIJSZ", *element) ? element + 1 : NULL;
}

bool spmt_jvm_parse_descriptor(const char *text, spmt_jvm_descriptor *descriptor)
{
    descriptor->count = 0;
    if (*text++ != '(')
        return false;
    while (*text != ')') {
        if (descriptor->count == SPMT_JVM_MOST_PARAMETERS)
            return false;
        text = parse_type(text, &descriptor->parameters[descriptor->count++]);
        if (!text)
            return false;
    }
    descriptor->result = 'V';
    text = text[1] == 'V' ? text + 2 : parse_type(text + 1, &descriptor->result);
    return text && !*text;
}
