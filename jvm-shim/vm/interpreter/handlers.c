/* The search for a frame's handler of an exception. */
#include "interpreter/handlers.h"

#include "classes/resolve.h"
#include "threads/stack.h"
#include "threads/thread.h"

bool find_handler(Thread *thread, const Frame *frame, Object **exception, const Instruction **found)
{
    const Method *const method = frame->method;
    const Code *const code = method_code(method);
    const uint32_t bci = frame_bci(frame);
    *found = NULL;
    for (size_t i = 0; code->handlers && i < method->handler_count && !*found; i++) {
        const Handler *const handler = &method->handlers[i];
        if (bci < handler->start || bci >= handler->end)
            continue;
        const Class *const class = handler->class_index
                                       ? resolve_class(thread, method->class, handler->class_index)
                                       : (*exception)->class;
        if (!class && !thread)
            return false;
        if (!class) {
            *exception = thread->exception;
            thread->exception = NULL;
        } else if (class_is_subtype((*exception)->class, class)) {
            *found = &code->instructions[code->handlers[i]];
        }
    }
    return true;
}

Slot *enter_handler(Frame *frame, const Instruction *handler, Object *exception)
{
    Slot *const slot = &frame->slots[method_code(frame->method)->first_operand];
    slot->l = exception;
    frame->pc = handler;
    return slot;
}
