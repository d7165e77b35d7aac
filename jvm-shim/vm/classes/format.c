/* Checks all of a class file that the VM may later read without checking. */
#include "classes/format.h"

#include <setjmp.h>
#include <stdlib.h>

#include "base/descriptor.h"
#include "base/symbol.h"
#include "model/class_file.h"
#include "threads/exception.h"

enum { OLDEST_VERSION = 45, NEWEST_VERSION = 61, MAX_DIMENSIONS = 255, ACC_MODULE = 0x8000 };

typedef enum Place { IN_CLASS = 1, IN_FIELD = 2, IN_METHOD = 4, IN_CODE = 8, IN_RECORD = 16 } Place;

typedef struct Checker {
    Thread *thread;
    const char *name;
    jmp_buf failure;
    const uint8_t *at, *end;
    Class class; /* Only its bytes, constants, version and access. */
    unsigned bootstrap_count;
    uint64_t *members; /* The names and descriptors seen so far. */

    /* Of the member being checked. */
    const char *descriptor;
    unsigned argument_width;
    bool is_static, has_code;
} Checker;

static _Noreturn void reject(Checker *checker, const char *fault)
{
    throw_new(checker->thread, "java/lang/ClassFormatError", "%s in class file %s", fault,
              checker->name);
    longjmp(checker->failure, 1);
}

static void require(Checker *checker, bool condition, const char *fault)
{
    if (!condition)
        reject(checker, fault);
}

static const uint8_t *take(Checker *checker, size_t length)
{
    if (length > (size_t)(checker->end - checker->at)) {
        throw_new(checker->thread, "java/lang/ClassFormatError", "Truncated class file");
        longjmp(checker->failure, 1);
    }
    checker->at += length;
    return checker->at - length;
}

static uint16_t take_u2(Checker *checker)
{
    return read_u2(take(checker, 2));
}

/* Names and descriptors. Each skip function gives NULL if the text is not what it skips. */

static const char *skip_class_name(const char *text)
{
    for (;;) {
        const size_t length = strcspn(text, "./;[");
        if (length == 0)
            return NULL;
        text += length;
        if (*text != '/')
            return text;
        text++;
    }
}

static const char *skip_field_type(const char *text)
{
    const size_t dimensions = strspn(text, "[");
    text += dimensions;
    if (dimensions > MAX_DIMENSIONS)
        return NULL;
    if (*text != 'L')
        return *text != 'V' && primitive_of(*text) ? text + 1 : NULL;
    text = skip_class_name(text + 1);
    return text && *text == ';' ? text + 1 : NULL;
}

static bool is_all(const char *rest)
{
    return rest && *rest == '\0';
}

bool format_is_class_name(const char *name)
{
    return is_all(*name == '[' ? skip_field_type(name) : skip_class_name(name));
}

/* Returns the local variables that the parameters take. */
static unsigned check_method_descriptor(Checker *checker, const char *text)
{
    unsigned width = 0;
    require(checker, *text++ == '(', "Illegal method signature");
    while (text && *text != ')') {
        width += spmt_jvm_words(*text);
        text = skip_field_type(text);
    }
    require(checker, text && (strcmp(text, ")V") == 0 || is_all(skip_field_type(text + 1))),
            "Illegal method signature");
    require(checker, width < MOST_ARGUMENTS, "Too many arguments in method signature");
    return width;
}

static void check_field_name(Checker *checker, const char *name, const char *descriptor)
{
    require(checker, *name && !strpbrk(name, "./;["), "Illegal field name");
    require(checker, is_all(skip_field_type(descriptor)), "Illegal field signature");
}

static unsigned check_method_name(Checker *checker, const char *name, const char *descriptor)
{
    const unsigned width = check_method_descriptor(checker, descriptor);
    if (name == SYMBOL("<init>") || name == SYMBOL("<clinit>"))
        require(checker, *descriptor_result(descriptor) == 'V', "Illegal method signature");
    else
        require(checker, *name && !strpbrk(name, "./;[<>"), "Illegal method name");
    return width;
}

/* The constant pool. */

static uint16_t check_index(Checker *checker, uint16_t index, Tag tag)
{
    require(checker, constant_tag(&checker->class, index) == tag, "Invalid constant pool index");
    return index;
}

static const char *check_utf8(Checker *checker, uint16_t index)
{
    return constant_utf8(&checker->class, check_index(checker, index, CONSTANT_UTF8));
}

static void check_encoding(Checker *checker, size_t length)
{
    for (const uint8_t *at = take(checker, length); at < checker->at;) {
        const uint8_t first = *at++;
        const char *const fault = "Illegal UTF8 string in constant pool";
        require(checker, first != 0 && first < 0xF0 && (first & 0xC0) != 0x80, fault);
        for (int more = (first >= 0xC0) + (first >= 0xE0); more > 0; more--)
            require(checker, at < checker->at && (*at++ & 0xC0) == 0x80, fault);
    }
}

static void check_reference(Checker *checker, const uint8_t *bytes, bool is_method)
{
    const uint16_t index = check_index(checker, read_u2(bytes + 2), CONSTANT_NAME_AND_TYPE);
    const uint8_t *const pair = constant_bytes(&checker->class, index);
    const char *const name = check_utf8(checker, read_u2(pair));
    const char *const descriptor = check_utf8(checker, read_u2(pair + 2));
    if (is_method) {
        check_method_name(checker, name, descriptor);
        require(checker, name != SYMBOL("<clinit>"), "Bad method name");
    } else {
        check_field_name(checker, name, descriptor);
    }
}

static void check_method_handle(Checker *checker, const uint8_t *bytes)
{
    const Tag tag = constant_tag(&checker->class, read_u2(bytes + 1));
    require(checker, *bytes >= REF_GET_FIELD && *bytes <= REF_INVOKE_INTERFACE,
            "Bad method handle kind");
    require(checker,
            *bytes <= REF_PUT_STATIC ? tag == CONSTANT_FIELD
                                     : tag == CONSTANT_METHOD || tag == CONSTANT_INTERFACE_METHOD,
            "Invalid constant pool index");
}

static void check_constant(Checker *checker, uint16_t index)
{
    const uint8_t *const bytes = constant_bytes(&checker->class, index);
    const Tag tag = constant_tag(&checker->class, index);
    switch (tag) {
    case CONSTANT_CLASS:
        require(checker, format_is_class_name(check_utf8(checker, read_u2(bytes))),
                "Illegal class name");
        break;
    case CONSTANT_NAME_AND_TYPE:
        check_index(checker, read_u2(bytes + 2), CONSTANT_UTF8);
        /* fall through */
    case CONSTANT_STRING:
        check_index(checker, read_u2(bytes), CONSTANT_UTF8);
        break;
    case CONSTANT_FIELD:
    case CONSTANT_METHOD:
    case CONSTANT_INTERFACE_METHOD:
        check_index(checker, read_u2(bytes), CONSTANT_CLASS);
        check_reference(checker, bytes, tag != CONSTANT_FIELD);
        break;
    case CONSTANT_METHOD_HANDLE:
        check_method_handle(checker, bytes);
        break;
    case CONSTANT_METHOD_TYPE:
        check_method_descriptor(checker, check_utf8(checker, read_u2(bytes)));
        break;
    case CONSTANT_DYNAMIC:
    case CONSTANT_INVOKE_DYNAMIC:
        check_reference(checker, bytes, tag == CONSTANT_INVOKE_DYNAMIC);
        if (read_u2(bytes) >= checker->bootstrap_count)
            checker->bootstrap_count = read_u2(bytes) + 1;
        break;
    default:
        break;
    }
}

static void check_constants(Checker *checker)
{
    Class *const class = &checker->class;
    class->constant_count = take_u2(checker);
    class->constants = calloc(class->constant_count + 1, sizeof(Constant));
    require(checker, class->constant_count > 0 && class->constants, "Illegal constant pool size");
    for (unsigned index = 1; index < class->constant_count; index++) {
        const uint8_t tag = class->constants[index].tag = *take(checker, 1);
        class->constants[index].offset = checker->at - class->bytes;
        if (tag == CONSTANT_UTF8)
            check_encoding(checker, take_u2(checker));
        else if (constant_size(tag) > 0)
            take(checker, constant_size(tag));
        else
            reject(checker, symbol_print("Unknown constant tag %u", tag));
        if (constant_size(tag) == 8)
            require(checker, ++index < class->constant_count, "Invalid constant pool entry");
    }
    for (unsigned index = 1; index < class->constant_count; index++)
        check_constant(checker, index);
}

/* Attributes. */

static void check_attributes(Checker *checker, Place place);

static void check_code(Checker *checker)
{
    require(checker, !checker->has_code, "Multiple 'Code' attributes");
    checker->has_code = true;
    take_u2(checker);
    require(checker, take_u2(checker) >= checker->argument_width,
            "Arguments can't fit into locals");
    const uint32_t length = read_u4(take(checker, 4));
    require(checker, length > 0 && length <= UINT16_MAX, "Invalid method Code length");
    take(checker, length);
    for (unsigned left = take_u2(checker); left > 0; left--) {
        const uint8_t *const row = take(checker, 8);
        require(checker,
                read_u2(row) < read_u2(row + 2) && read_u2(row + 2) <= length &&
                    read_u2(row + 4) < length,
                "Illegal exception table range");
        if (read_u2(row + 6) != 0)
            check_index(checker, read_u2(row + 6), CONSTANT_CLASS);
    }
    check_attributes(checker, IN_CODE);
}

static void check_constant_value(Checker *checker, uint16_t index)
{
    const char *const type = checker->descriptor;
    const Tag tag = *type == 'J'                           ? CONSTANT_LONG
                    : *type == 'D'                         ? CONSTANT_DOUBLE
                    : *type == 'F'                         ? CONSTANT_FLOAT
                    : type == SYMBOL("Ljava/lang/String;") ? CONSTANT_STRING
                                                           : CONSTANT_INTEGER;
    require(checker,
            !checker->is_static || (constant_tag(&checker->class, index) == tag &&
                                    (tag == CONSTANT_STRING || !type_is_reference(*type))),
            "Inconsistent constant value type");
}

static void check_item(Checker *checker, char letter, uint16_t index)
{
    const Tag tag = constant_tag(&checker->class, index);
    if (letter == '2' || (index == 0 && strchr("UCN", letter)))
        return;
    if (letter == 'v')
        check_constant_value(checker, index);
    else if (letter == 'd')
        require(checker, is_all(skip_field_type(check_utf8(checker, index))), "Illegal signature");
    else if (letter == 'l')
        require(checker,
                (tag >= CONSTANT_INTEGER && tag <= CONSTANT_STRING) ||
                    (tag >= CONSTANT_METHOD_HANDLE && tag <= CONSTANT_DYNAMIC),
                "Bad bootstrap argument");
    else
        check_index(checker, index,
                    strchr("uU", letter)   ? CONSTANT_UTF8
                    : strchr("cC", letter) ? CONSTANT_CLASS
                    : letter == 'N'        ? CONSTANT_NAME_AND_TYPE
                                           : CONSTANT_METHOD_HANDLE);
}

/* A shape has a letter for each two-byte item: any number (2), a Utf8 (u), a field descriptor (d),
 * a Class (c), a NameAndType (n), a MethodHandle (h), anything loadable (l) or a field's value (v);
 * in capitals if it may be 0. `*` is a two-byte count and `+` a one-byte count of all that follows.
 * `!` is a method's code, and `@` the attributes of a record component. */
static void check_shape(Checker *checker, const char *shape)
{
    for (; *shape; shape++) {
        if (*shape == '*' || *shape == '+') {
            for (unsigned n = *shape == '*' ? take_u2(checker) : *take(checker, 1); n > 0; n--)
                check_shape(checker, shape + 1);
            return;
        }
        if (*shape == '!')
            check_code(checker);
        else if (*shape == '@')
            check_attributes(checker, IN_RECORD);
        else
            check_item(checker, *shape, take_u2(checker));
    }
}

static const char *shape_of(const char *name, Place place)
{
    static const struct {
        const char *name, *shape;
        unsigned places;
    } known[] = {
        {"Code", "!", IN_METHOD},
        {"LineNumberTable", "*22", IN_CODE},
        {"LocalVariableTable", "*22ud2", IN_CODE},
        {"Exceptions", "*c", IN_METHOD},
        {"MethodParameters", "+U2", IN_METHOD},
        {"ConstantValue", "v", IN_FIELD},
        {"Signature", "u", IN_CLASS | IN_FIELD | IN_METHOD | IN_RECORD},
        {"SourceFile", "u", IN_CLASS},
        {"InnerClasses", "*cCU2", IN_CLASS},
        {"EnclosingMethod", "cN", IN_CLASS},
        {"BootstrapMethods", "*h*l", IN_CLASS},
        {"NestHost", "c", IN_CLASS},
        {"NestMembers", "*c", IN_CLASS},
        {"PermittedSubclasses", "*c", IN_CLASS},
        {"Record", "*ud@", IN_CLASS},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (known[i].places & place && strcmp(known[i].name, name) == 0)
            return known[i].shape;
    return NULL;
}

static void check_attributes(Checker *checker, Place place)
{
    for (unsigned left = take_u2(checker); left > 0; left--) {
        const char *const shape = shape_of(check_utf8(checker, take_u2(checker)), place);
        const uint8_t *const body = take(checker, read_u4(take(checker, 4)));
        if (!shape)
            continue;
        const uint8_t *const end = checker->end;
        checker->end = checker->at;
        checker->at = body;
        check_shape(checker, shape);
        require(checker, checker->at == checker->end, "Wrong attribute length");
        checker->end = end;
    }
}

/* Fields, methods and the class. */

static bool has_one_visibility(uint16_t access)
{
    return __builtin_popcount(access & (ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED)) <= 1;
}

static void check_field(Checker *checker, uint16_t access, const char *name)
{
    const uint16_t constant = ACC_PUBLIC | ACC_STATIC | ACC_FINAL;
    check_field_name(checker, name, checker->descriptor);
    require(checker,
            has_one_visibility(access) && !(access & ACC_FINAL && access & ACC_VOLATILE) &&
                (!class_is_interface(&checker->class) || (access & constant) == constant),
            "Illegal field modifiers");
    check_attributes(checker, IN_FIELD);
}

static void check_method(Checker *checker, uint16_t access, const char *name)
{
    const bool in_interface = class_is_interface(&checker->class);
    uint16_t forbidden =
        in_interface ? ACC_PROTECTED | ACC_FINAL | ACC_SYNCHRONIZED | ACC_NATIVE : 0;
    if (name == SYMBOL("<clinit>")) {
        require(checker, checker->descriptor == SYMBOL("()V"), "Illegal method signature");
        access = ACC_STATIC;
    } else if (name == SYMBOL("<init>")) {
        require(checker, !in_interface, "Interface cannot have a method named <init>");
        forbidden = ACC_STATIC | ACC_FINAL | ACC_SYNCHRONIZED | ACC_NATIVE | ACC_ABSTRACT;
    }
    if (access & ACC_ABSTRACT)
        forbidden |= ACC_PRIVATE | ACC_STATIC | ACC_FINAL | ACC_NATIVE;
    require(checker, has_one_visibility(access) && !(access & forbidden),
            "Illegal method modifiers");
    checker->argument_width =
        check_method_name(checker, name, checker->descriptor) + !(access & ACC_STATIC);
    require(checker, checker->argument_width < MOST_ARGUMENTS,
            "Too many arguments in method signature");
    checker->has_code = false;
    check_attributes(checker, IN_METHOD);
    require(checker, checker->has_code == !(access & (ACC_NATIVE | ACC_ABSTRACT)),
            checker->has_code ? "Code attribute in native or abstract methods"
                              : "Absent Code attribute in method that is not native or abstract");
}

static int compare_members(const void *a, const void *b)
{
    return memcmp(a, b, 2 * sizeof(uint64_t));
}

static void check_members(Checker *checker, void (*check)(Checker *, uint16_t, const char *))
{
    const unsigned count = take_u2(checker);
    free(checker->members);
    uint64_t *const members = checker->members = calloc(count + 1, 2 * sizeof *members);
    require(checker, members, "Too many members");
    for (unsigned i = 0; i < count; i++) {
        const uint16_t access = take_u2(checker);
        const char *const name = check_utf8(checker, take_u2(checker));
        checker->descriptor = check_utf8(checker, take_u2(checker));
        checker->is_static = access & ACC_STATIC;
        members[2 * i] = (uintptr_t)name;
        members[2 * i + 1] = (uintptr_t)checker->descriptor;
        check(checker, access, name);
    }
    qsort(members, count, 2 * sizeof *members, compare_members);
    for (unsigned i = 1; i < count; i++)
        require(checker, compare_members(&members[2 * i - 2], &members[2 * i]) != 0,
                "Duplicate field or method");
}

static void check_version(Checker *checker)
{
    const uint32_t magic = read_u4(take(checker, 4));
    const unsigned minor = take_u2(checker), major = take_u2(checker);
    if (magic != 0xCAFEBABE)
        reject(checker, symbol_print("Incompatible magic value %u", magic));
    if (major >= OLDEST_VERSION && major <= NEWEST_VERSION && (major < 56 || minor == 0))
        return;
    throw_new(
        checker->thread, "java/lang/UnsupportedClassVersionError",
        major > NEWEST_VERSION
            ? "%s has been compiled by a more recent version of the Java Runtime (class file "
              "version %u.%u), this version of the Java Runtime only recognizes class file "
              "versions up to 61.0"
            : "%s (class file version %u.%u) has an invalid version, or needs preview features",
        checker->name, major, minor);
    longjmp(checker->failure, 1);
}

static const char *take_class_name(Checker *checker)
{
    const uint16_t index = check_index(checker, take_u2(checker), CONSTANT_CLASS);
    const char *const name = constant_text(&checker->class, index);
    require(checker, *name != '[', "Bad class name");
    return name;
}

static void check_class(Checker *checker)
{
    Class *const class = &checker->class;
    check_version(checker);
    check_constants(checker);
    class->access = take_u2(checker);
    require(checker,
            !(class->access & ACC_MODULE) &&
                !(class->access & ACC_FINAL && class->access & (ACC_INTERFACE | ACC_ABSTRACT)),
            "Illegal class modifiers");
    take_class_name(checker);
    require(checker,
            take_class_name(checker) == SYMBOL("java/lang/Object") || !class_is_interface(class),
            "Interfaces must have java.lang.Object as superclass");
    for (unsigned left = take_u2(checker); left > 0; left--)
        take_class_name(checker);
    check_members(checker, check_field);
    check_members(checker, check_method);
    const uint8_t *const attributes = checker->at;
    check_attributes(checker, IN_CLASS);
    require(checker, checker->at == checker->end, "Extra bytes at the end");
    require(checker,
            list_length(attribute_find(class, attributes, "BootstrapMethods")) >=
                checker->bootstrap_count,
            "Missing bootstrap method");
}

static bool passes(Checker *checker)
{
    if (setjmp(checker->failure))
        return false;
    check_class(checker);
    return true;
}

bool format_check(Thread *thread, const uint8_t *bytes, size_t length, const char *name)
{
    Checker checker = {.thread = thread,
                       .name = name ? name : "<Unknown>",
                       .at = bytes,
                       .end = bytes + length,
                       .class.bytes = bytes};
    const bool good = passes(&checker);
    free(checker.class.constants);
    free(checker.members);
    return good;
}
