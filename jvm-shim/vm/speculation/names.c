/* Describes frames by method and line. Nothing here allocates or throws, since a child's thread may
 * be the one that asks. */
#include "speculation/names.h"

#include "classes/loader.h"
#include "model/attributes.h"
#include "model/bytecode.h"
#include "model/class_file.h"
#include "model/loop.h"
#include "threads/stack.h"

static bool is_plumbing(const Method *method)
{
    return method->is_hidden || method->class->is_trusted;
}

bool method_is_the_programs(const Method *method)
{
    return !is_plumbing(method) && !loader_is_the_jdks(method->class->loader);
}

static void describe_instruction(const Frame *frame, spmt_jvm_frame_names *names)
{
    const Method *const method = frame_method(frame);
    const uint8_t *const bytes = method->bytecode + frame_bci(frame);
    const Op op = (Op)frame->pc->op;
    MemberName member;
    names->line = method_line(method, frame_bci(frame));
    names->has_begun = op != OP_ENTER && op != OP_NATIVE;
    names->is_volatile = op >= OP_GET_VOLATILE && op <= OP_PUT_STATIC_VOLATILE;
    names->opcode = op == OP_MONITOR_ENTER  ? JVM_OPC_monitorenter
                    : op == OP_MONITOR_EXIT ? JVM_OPC_monitorexit
                                            : *bytes;
    if (names->opcode == JVM_OPC_new)
        names->operand.class_name = constant_text(method->class, read_u2(bytes + 1));
    else if (names->opcode >= JVM_OPC_getstatic && names->opcode <= JVM_OPC_invokedynamic &&
             constant_member_name(method->class, read_u2(bytes + 1), &member))
        names->operand = (spmt_jvm_member_name){member.class_name, member.name};
}

void describe_frame(const void *handle, spmt_jvm_frame_names *names)
{
    const Frame *const frame = handle;
    names->to_caller = -(ptrdiff_t)frame->below;
    if (!frame->method)
        return;
    const Method *const method = frame_method(frame);
    names->method = (spmt_jvm_member_name){method->class->name, method->name};
    names->file = attribute_text(method->class, method->class->attributes, "SourceFile");
    names->is_the_programs = method_is_the_programs(method);
    names->is_plumbing = is_plumbing(method);
    names->is_native = method->access & ACC_NATIVE;
    names->is_loop = frame_loop(frame) != NULL;
    names->is_chunk = names->is_loop && loop_is_chunked(frame_loop(frame));
    if (method->bytecode && frame->pc->op != OP_ENTER)
        describe_instruction(frame, names);
}
