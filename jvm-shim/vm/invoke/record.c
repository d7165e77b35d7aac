/* ObjectMethods.bootstrap: a record's toString, hashCode and equals. */
#include "base/descriptor.h"
#include "base/symbol.h"
#include "classes/resolve_member.h"
#include "invoke/assembler.h"
#include "invoke/direct.h"
#include "model/text.h"
#include "threads/call.h"

/* The static arguments are the class, the names of its components, and a getter for each. */
enum { FIRST_GETTER = 2 };

typedef struct Record {
    Class *class;
    const char *simple_name, *names;
    Field *fields[MOST_ARGUMENTS];
    size_t field_count;
} Record;

static void load_field(Assembler *assembler, unsigned local, Field *field)
{
    emit_load(assembler, 'L', local);
    emit_with(assembler, JVM_OPC_getfield, pool_known_field(assembler, field));
}

static void emit_to_string(Assembler *assembler, const Record *record)
{
    emit_string_start(assembler);
    emit_string_append_text(assembler, symbol_print("%s[", record->simple_name));
    const char *name = record->names;
    for (size_t i = 0; i < record->field_count; i++) {
        const int length = (int)strcspn(name, ";");
        emit_string_append_text(assembler, symbol_print("%s%.*s=", i ? ", " : "", length, name));
        name += length + (name[length] == ';');
        load_field(assembler, 0, record->fields[i]);
        if (type_is_reference(*record->fields[i]->descriptor))
            emit_call(assembler, JVM_OPC_invokestatic, "java/lang/String", "valueOf",
                      "(Ljava/lang/Object;)Ljava/lang/String;");
        emit_string_append(assembler, record->fields[i]->descriptor);
    }
    emit_string_append_text(assembler, "]");
    emit_string_end(assembler);
}

static void emit_hash_code(Assembler *assembler, const Record *record)
{
    emit_op(assembler, JVM_OPC_iconst_0);
    for (size_t i = 0; i < record->field_count; i++) {
        const Primitive *const primitive = primitive_of(*record->fields[i]->descriptor);
        emit_with(assembler, JVM_OPC_sipush, 31);
        emit_op(assembler, JVM_OPC_imul);
        load_field(assembler, 0, record->fields[i]);
        emit_call(assembler, JVM_OPC_invokestatic,
                  primitive ? primitive->wrapper : "java/util/Objects", "hashCode",
                  primitive ? symbol_print("(%c)I", primitive->letter) : "(Ljava/lang/Object;)I");
        emit_op(assembler, JVM_OPC_iadd);
    }
    emit_return_of(assembler, 'I');
}

static void return_false_unless(Assembler *assembler, uint8_t branch)
{
    emit_with(assembler, branch, 5);
    emit_op(assembler, JVM_OPC_iconst_0);
    emit_return_of(assembler, 'I');
}

/* The last component is compared first, as in the JDK. */
static void emit_equals(Assembler *assembler, const Record *record)
{
    emit_load(assembler, 'L', 0);
    emit_load(assembler, 'L', 1);
    emit_with(assembler, JVM_OPC_if_acmpne, 5);
    emit_op(assembler, JVM_OPC_iconst_1);
    emit_return_of(assembler, 'I');
    emit_load(assembler, 'L', 1);
    emit_with(assembler, JVM_OPC_instanceof, pool_known_class(assembler, record->class));
    return_false_unless(assembler, JVM_OPC_ifne);
    for (size_t i = record->field_count; i-- > 0;) {
        const char type = *record->fields[i]->descriptor;
        load_field(assembler, 0, record->fields[i]);
        load_field(assembler, 1, record->fields[i]);
        if (type_is_reference(type)) {
            emit_call(assembler, JVM_OPC_invokestatic, "java/util/Objects", "equals",
                      "(Ljava/lang/Object;Ljava/lang/Object;)Z");
            return_false_unless(assembler, JVM_OPC_ifne);
        } else if (strchr("JFD", type)) {
            emit_call(assembler, JVM_OPC_invokestatic, primitive_of(type)->wrapper, "compare",
                      symbol_print("(%c%c)I", type, type));
            return_false_unless(assembler, JVM_OPC_ifeq);
        } else {
            return_false_unless(assembler, JVM_OPC_if_icmpeq);
        }
    }
    emit_op(assembler, JVM_OPC_iconst_1);
    emit_return_of(assembler, 'I');
}

static bool read_record(Thread *thread, const Site *site, Record *record)
{
    Class *const class = record->class = site->class;
    const uint16_t self = site_argument(site, 0, CONSTANT_CLASS);
    const uint16_t names = site_argument(site, 1, CONSTANT_STRING);
    if (!self || !names || constant_text(class, self) != class->name ||
        list_length(site->arguments) > MOST_ARGUMENTS)
        return false;
    record->names = constant_text(class, names);
    record->field_count = list_length(site->arguments) - FIRST_GETTER;
    for (size_t i = 0; i < record->field_count; i++) {
        const uint16_t getter = site_argument(site, FIRST_GETTER + i, CONSTANT_METHOD_HANDLE);
        if (!getter || handle_kind(class, getter) != REF_GET_FIELD)
            return false;
        record->fields[i] = resolve_field_reference(thread, class, handle_member(class, getter));
        if (!record->fields[i] || record->fields[i]->class != class)
            return false;
    }
    record->simple_name = string_symbol(
        call_virtual(thread, class->mirror, "getSimpleName", "()Ljava/lang/String;").l);
    return record->simple_name != NULL;
}

Method *link_record_method(Thread *thread, const Site *site)
{
    static const struct {
        const char *name, *descriptor_after_record;
        void (*emit)(Assembler *assembler, const Record *record);
    } methods[] = {
        {"toString", ")Ljava/lang/String;", emit_to_string},
        {"hashCode", ")I", emit_hash_code},
        {"equals", "Ljava/lang/Object;)Z", emit_equals},
    };
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        Record record;
        if (strcmp(site->name, methods[i].name) != 0 ||
            site->descriptor !=
                symbol_print("(L%s;%s", site->class->name, methods[i].descriptor_after_record) ||
            !read_record(thread, site, &record))
            continue;
        Assembler assembler = {0};
        assembler_start(&assembler, site->class, "ObjectMethods");
        methods[i].emit(&assembler, &record);
        add_method(&assembler, ACC_STATIC, site->name, site->descriptor, 4);
        const Class *const class = assembler_finish(&assembler, thread, NULL, 0);
        return class ? class->methods : NULL;
    }
    return NULL;
}
