/* Exceptions that a child makes, throws and catches itself, and its other looks at the stack. */
#include <spmt/deferred.h>
#include <spmt/jvm_classes.h>

#include "interpreter/faults.h"
#include "interpreter/handlers.h"
#include "model/loop.h"
#include "speculation/child.h"
#include "threads/backtrace.h"
#include "threads/stack.h"

enum { DEEPEST_TRACE = 512 };

/* Lines up the headers of the whole stack, most of which the child has not copied. Returns the top
 * one, or NULL if there are too many. */
static const Frame *gather_headers(const Child *child, char headers[][sizeof(Frame)])
{
    const char *frame = (const char *)child->frame;
    for (size_t i = DEEPEST_TRACE; i-- > 0;) {
        const Frame *const seen = spmt_child_view_frame(child->shim->task, frame);
        *(Frame *)(void *)headers[i] =
            (Frame){seen->method, seen->pc, seen->below ? sizeof(Frame) : 0};
        if (!seen->below)
            return (const Frame *)(void *)headers[DEEPEST_TRACE - 1];
        frame -= seen->below;
    }
    return NULL;
}

bool child_fill_in_stack_trace(Child *child, Object *throwable)
{
    _Alignas(Frame) char headers[DEEPEST_TRACE][sizeof(Frame)];
    const Frame *const top =
        spmt_jvm_is_private(child->shim, &throwable->owner) ? gather_headers(child, headers) : NULL;
    Object *const array =
        top ? child_allocate_array(child, backtrace_class(), backtrace_length(top, throwable), 0)
            : NULL;
    if (array)
        backtrace_store(top, throwable, array);
    return array != NULL;
}

bool child_find_caller(const Child *child, Slot *mirror)
{
    _Alignas(Frame) char headers[DEEPEST_TRACE][sizeof(Frame)];
    const Frame *const top = gather_headers(child, headers);
    const Frame *const caller = top ? backtrace_caller(frame_caller(top)) : NULL;
    *mirror = slot_mirror(caller ? frame_method(caller)->class : NULL);
    return top != NULL;
}

/* The child cannot stop with an exception in flight, so it looks before it pops anything. */
static Frame *find_catcher(const Child *child, Object *exception, const Instruction **handler)
{
    const char *const watermark = child->shim->context->frames.watermark;
    for (Frame *frame = child->frame;; frame = frame_below(frame)) {
        if (!frame->method || frame_loop(frame) || !find_handler(NULL, frame, &exception, handler))
            return NULL;
        if (*handler)
            return frame;
        if ((char *)frame <= watermark || frame->method->access & ACC_SYNCHRONIZED)
            return NULL;
    }
}

bool child_throw(Child *child, Object *exception)
{
    const Instruction *handler;
    Frame *const catcher = find_catcher(child, exception, &handler);
    if (!catcher)
        return false;
    for (; child->frame != catcher; child->frame = frame_below(child->frame))
        spmt_child_pop(child->shim->task, child->frame, frame_below(child->frame));
    spmt_undefer(child->shim->task, enter_handler(catcher, handler, exception));
    return true;
}

bool child_raise(Child *child, Exit why)
{
    Buffer message = {0};
    const char *const class_name = fault_describe(child->frame, why, &message);
    Object *const exception = spmt_jvm_new_exception(child->shim, class_name, message.bytes);
    buffer_free(&message);
    return exception && child_fill_in_stack_trace(child, exception) &&
           child_throw(child, exception);
}
