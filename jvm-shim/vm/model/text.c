/* Reads strings. */
#include "model/text.h"

#include "base/symbol.h"
#include "model/member.h"

static const Object *bytes_of(const Object *string)
{
    return FIELD(Object *, string, "value");
}

static int coder_of(const Object *string)
{
    return FIELD(int8_t, string, "coder");
}

int32_t string_length(const Object *string)
{
    return array_length(bytes_of(string)) >> coder_of(string);
}

uint16_t string_char(const Object *string, int32_t index)
{
    return coder_of(string) == LATIN1 ? ARRAY_ELEMENTS(uint8_t, bytes_of(string))[index]
                                      : ARRAY_ELEMENTS(uint16_t, bytes_of(string))[index];
}

void string_append_range(Buffer *buffer, const Object *string, int32_t start, int32_t length)
{
    buffer_append(buffer, "", 0);
    for (int32_t i = start; i < start + length; i++) {
        const unsigned code = string_char(string, i);
        if (code > 0 && code < 0x80) {
            buffer_append_byte(buffer, code);
            continue;
        }
        if (code >= 0x800)
            buffer_append_byte(buffer, 0xE0 | code >> 12);
        buffer_append_byte(buffer, code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
        buffer_append_byte(buffer, 0x80 | (code & 0x3F));
    }
}

void string_append(Buffer *buffer, const Object *string)
{
    string_append_range(buffer, string, 0, string_length(string));
}

static bool is_ascii(const Object *string)
{
    const Object *const bytes = bytes_of(string);
    for (int32_t i = 0; i < array_length(bytes); i++)
        if (ARRAY_ELEMENTS(int8_t, bytes)[i] <= 0)
            return false;
    return coder_of(string) == LATIN1;
}

const char *string_symbol(const Object *string)
{
    if (!string)
        return NULL;
    if (is_ascii(string))
        return symbol_from(ARRAY_ELEMENTS(char, bytes_of(string)), string_length(string));
    Buffer text = {0};
    string_append(&text, string);
    const char *const name = symbol_from(text.bytes, text.length);
    buffer_free(&text);
    return name;
}
