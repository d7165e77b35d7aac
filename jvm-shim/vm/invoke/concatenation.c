/* StringConcatFactory.makeConcatWithConstants, as a StringBuilder. */
#include "base/descriptor.h"
#include "base/symbol.h"
#include "invoke/assembler.h"
#include "invoke/direct.h"

/* A recipe is text in which these stand for the next argument, and for the next constant. */
enum { ARGUMENT = '\1', CONSTANT = '\2' };

static bool is_usual(const Site *site, const char *recipe)
{
    size_t arguments = 0, constants = 0;
    for (; *recipe; recipe++) {
        arguments += *recipe == ARGUMENT;
        if (*recipe == CONSTANT && !site_argument(site, ++constants, CONSTANT_STRING))
            return false;
    }
    return arguments == descriptor_parameter_count(site->descriptor) &&
           constants + 1 == list_length(site->arguments) && constants < MOST_ARGUMENTS &&
           strcmp(descriptor_result(site->descriptor), "Ljava/lang/String;") == 0;
}

static void append_argument(Assembler *assembler, const char *type, unsigned local)
{
    emit_load(assembler, *type, local);
    /* The JDK's own helper, so that an exception from toString has the stack trace it would. */
    if (type_is_reference(*type) && type_class_name(type) != SYMBOL("java/lang/String"))
        emit_call(assembler, JVM_OPC_invokestatic, "java/lang/StringConcatHelper", "stringOf",
                  "(Ljava/lang/Object;)Ljava/lang/String;");
    emit_string_append(assembler, type);
}

Method *link_concatenation(Thread *thread, const Site *site)
{
    const uint16_t recipe_index = site_argument(site, 0, CONSTANT_STRING);
    const char *recipe = recipe_index ? constant_text(site->class, recipe_index) : NULL;
    if (!recipe || !is_usual(site, recipe))
        return NULL;

    Assembler assembler = {0};
    assembler_start(&assembler, site->class, "Concatenation");
    emit_string_start(&assembler);
    const char *type = site->descriptor + 1;
    for (unsigned local = 0, constant = 1; *recipe;) {
        const size_t length = strcspn(recipe, (char[]){ARGUMENT, CONSTANT, '\0'});
        if (length > 0) {
            emit_string_append_text(&assembler, symbol_from(recipe, length));
        } else if (*recipe == CONSTANT) {
            const uint16_t index = list_item(site->arguments, constant++);
            emit_string_append_text(&assembler, constant_text(site->class, index));
        } else {
            append_argument(&assembler, type, local);
            local += spmt_jvm_words(*type);
            type = type_skip(type);
        }
        recipe += length > 0 ? length : 1;
    }
    emit_string_end(&assembler);
    add_method(&assembler, ACC_STATIC, "concatenate", site->descriptor, 3);
    const Class *const class = assembler_finish(&assembler, thread, NULL, 0);
    return class ? class->methods : NULL;
}
