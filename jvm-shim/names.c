/* Names fork sites, the places where children stop, and what they conflict on. */
#include "jvm-shim/names.h"

#include <stdio.h>
#include <string.h>

#include "jvm-shim/bytecode.h"
#include "jvm-shim/fields.h"

typedef spmt_jvm_frame_names Names;
typedef spmt_jvm_member_name Member;

/* Where a name goes on. What does not fit is left off, and a slash becomes a dot. */
typedef struct Text {
    char *end;
    size_t room;
} Text;

static void add_some(Text *text, const char *from, size_t length)
{
    for (; length && text->room > 1; length--, text->room--, from++)
        *text->end++ = *from == '/' ? '.' : *from;
    *text->end = '\0';
}

static void add(Text *text, const char *from)
{
    add_some(text, from, strlen(from));
}

static void add_member(Text *text, const char *verb, Member member)
{
    add(text, verb);
    if (member.class_name)
        add_some(text, member.class_name, strcspn(member.class_name, "."));
    if (member.class_name && member.name)
        add(text, ".");
    if (member.name)
        add(text, member.name);
}

static void add_place(Text *text, const Names *frame)
{
    char line[16] = "";
    if (frame->line > 0)
        snprintf(line, sizeof line, ":%d", frame->line);
    add_member(text, "", frame->method);
    add(text, "(");
    add(text, frame->file ? frame->file : "Unknown Source");
    add(text, line);
    add(text, ")");
}

static Names describe(const spmt_jvm_model *model, const void *frame)
{
    Names names = {0};
    model->describe_frame(frame, &names);
    return names;
}

void name_java_site(const spmt_jvm_model *model, const void *frame, const void *callee, char *name,
                    size_t size)
{
    const Names caller = describe(model, frame), called = describe(model, callee);
    Text text = {name, size};
    add_place(&text, &caller);
    if (called.is_loop)
        add(&text, called.is_chunk ? " runs a chunk of a loop" : " runs a loop");
    else if (called.method.name)
        add_member(&text, " calls ", called.method);
}

static void add_array_type(Text *text, const spmt_jvm_model *model, const void *type)
{
    static const char letters[] = "ZBCSIJFD", *const primitives[] = {"boolean", "byte",  "char",
                                                                     "short",   "int",   "long",
                                                                     "float",   "double"};
    const void *component;
    const char letter = model->element_type(type, &component);
    if (!letter) {
        add_member(text, "", (Member){model->classes->describe_class(type).name, NULL});
        return;
    }
    if (letter == 'L')
        add_array_type(text, model, component);
    else
        add(text, primitives[strchr(letters, letter) - letters]);
    add(text, "[]");
}

void name_java_address(const spmt_jvm_model *model, const void *address, char *name, size_t size)
{
    const void *type = NULL, *component;
    const char *const object = model->classes->find_holder(address, &type);
    Text text = {name, size};
    type = object ? spmt_jvm_class_of(model, object) : type;
    const Field field = field_holding(model, type, object, (uintptr_t)address);
    if (field.holder) {
        add_member(&text, object ? "" : "static ",
                   (Member){model->classes->describe_class(field.holder).name, field.about.name});
    } else if (object && model->has_owner_word && address == object + model->owner_offset) {
        add(&text, "an object's identity hash");
    } else if (object && model->element_type(type, &component)) {
        add(&text, "an element of ");
        add_array_type(&text, model, type);
    }
}

bool is_java_library(const spmt_jvm_model *model, const void *frame)
{
    return !describe(model, frame).is_the_programs;
}

/* The youngest of the program's own frames, and the method that it is calling there. */
typedef struct Origin {
    Names frame;
    Member called;
    bool calls_top;
} Origin;

/* The top frame stands in if the stack is all the class library's. */
static Origin find_origin(const spmt_jvm_child *child, const char *top)
{
    Origin origin = {0};
    for (const char *at = top;; at += origin.frame.to_caller) {
        origin.frame = describe(child->model, spmt_child_view_frame(child->task, at));
        if (origin.frame.is_the_programs && origin.frame.has_begun)
            return origin;
        if (origin.frame.method.name && (!origin.called.name || !origin.frame.is_plumbing)) {
            origin.called = origin.frame.method;
            origin.calls_top = at == top;
        }
        if (!origin.frame.to_caller)
            return (Origin){.frame = describe(child->model, top)};
    }
}

static const char *action_of(uint8_t opcode)
{
    switch (opcode) {
    case IALOAD ... SALOAD:
        return "reads an array element";
    case IASTORE ... SASTORE:
        return "writes an array element";
    case IDIV ... DREM:
        return "divides";
    case LCMP ... IF_ACMPNE:
    case TABLESWITCH ... LOOKUPSWITCH:
    case IFNULL ... IFNONNULL:
        return "tests a value";
    case IRETURN ... RETURN:
        return "returns";
    case LDC ... LDC2_W:
        return "loads a constant";
    case NEWARRAY ... ANEWARRAY:
    case MULTIANEWARRAY:
        return "allocates an array";
    case ARRAYLENGTH:
        return "reads an array's length";
    case ATHROW:
        return "runs athrow";
    case CHECKCAST ... INSTANCEOF:
        return "tests a type";
    case MONITORENTER:
        return "runs monitorenter";
    case MONITOREXIT:
        return "runs monitorexit";
    default:
        return "uses a value";
    }
}

static void add_action(Text *text, const Names *frame)
{
    const uint8_t opcode = frame->opcode;
    if (!frame->has_begun)
        add_member(text, frame->is_native ? "calls native " : "calls ", frame->method);
    else if (opcode == GETSTATIC || opcode == GETFIELD)
        add_member(text, frame->is_volatile ? "reads volatile " : "reads ", frame->operand);
    else if (opcode == PUTSTATIC || opcode == PUTFIELD)
        add_member(text, frame->is_volatile ? "writes volatile " : "writes ", frame->operand);
    else if (opcode >= INVOKEVIRTUAL && opcode <= INVOKEDYNAMIC)
        add_member(text, opcode == INVOKEDYNAMIC ? "calls invokedynamic " : "calls ",
                   frame->operand);
    else if (opcode == NEW)
        add_member(text, "allocates new ", frame->operand);
    else
        add(text, action_of(opcode));
}

static bool are_namesakes(Member a, Member b)
{
    return strcmp(a.class_name, b.class_name) == 0 && strcmp(a.name, b.name) == 0;
}

static void add_stop(Text *text, const spmt_jvm_child *child, const void *frame)
{
    const Names top = describe(child->model, frame);
    if (!top.method.name) {
        add(text, "a return from Java to the VM");
        return;
    }
    const Origin origin = find_origin(child, frame);
    const bool is_direct = !origin.called.name || (!top.has_begun && origin.calls_top);
    add_place(text, &origin.frame);
    if (!is_direct) {
        add_member(text, " calls ", origin.called);
        add(text, ", which");
    }
    add(text, " ");
    add_action(text, &top);
    if (!is_direct && top.has_begun && !are_namesakes(origin.called, top.method))
        add_member(text, " in ", top.method);
}

/* What the action alone does not show. */
static const char *reason_of(spmt_stop stop)
{
    static const char *const reasons[SPMT_STOP_COUNT] = {
        [SPMT_STOP_BUFFER_FULL] = " (the buffer refused)",
        [SPMT_STOP_STACK_FULL] = " (the stack is full)",
        [SPMT_STOP_MEMORY] = " (no memory is allowed)",
        [SPMT_STOP_UNKNOWN_VALUE] = " (a value is not known yet)",
        [SPMT_STOP_LINKAGE] = " (it is not linked yet)",
        [SPMT_STOP_EXCEPTION] = " (an exception)",
    };
    return reasons[stop] ? reasons[stop] : "";
}

void spmt_jvm_name_stop(spmt_jvm_child *child, const void *frame, spmt_stop stop)
{
    if (stop < SPMT_STOP_BUFFER_FULL || stop > SPMT_STOP_EXCEPTION || !child->model ||
        !child->model->describe_frame || !spmt_child_is_observed(child->task))
        return;
    char name[256] = "";
    Text text = {name, sizeof name};
    add_stop(&text, child, frame);
    add(&text, reason_of(stop));
    spmt_child_name_stop(child->task, name);
}
