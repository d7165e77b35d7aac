/* What a child takes for the result of the call that it was forked at. */
#include <spmt/jvm_deferred.h>

#include "classes/loader.h"
#include "speculation/child.h"

typedef struct Candidates {
    const Class *type;
    void *objects[SPMT_JVM_MOST_CANDIDATES];
    size_t count;
} Candidates;

/* One that could not be the result keeps its place, so that the others keep theirs. */
static void propose(Candidates *candidates, Object *object)
{
    if (candidates->count < SPMT_JVM_MOST_CANDIDATES)
        candidates->objects[candidates->count++] =
            object && class_is_subtype(object->class, candidates->type) ? object : NULL;
}

/* These reads are only hints, so they need no barrier. */
static void propose_fields(Candidates *candidates, const Object *receiver, const Class *class)
{
    for (; class; class = class->super) {
        for (const Field *field = class->fields; field < class->fields + class->field_count;
             field++) {
            if (!(field->access & ACC_STATIC) && type_is_reference(*field->descriptor))
                propose(candidates, (Object *)spmt_peek((const char *)receiver + field->offset, 8));
        }
    }
}

static Object *argument(const Child *child, size_t number)
{
    const Slot *const slot = &child->frame->slots[child->frame->pc->call->arguments[number]];
    return spmt_is_deferred(child->shim->task, slot) ? NULL : slot->l;
}

/* The arguments are still in the caller's frame, until the result takes the place of one. */
static void gather(const Child *child, const Method *method, Candidates *candidates)
{
    const bool has_receiver = !(method->access & ACC_STATIC);
    Object *const receiver = has_receiver ? argument(child, 0) : NULL;
    size_t number = has_receiver;
    propose(candidates, receiver);
    for (const char *type = method->descriptor + 1; *type != ')';
         type = type_skip(type), number++) {
        if (type_is_reference(*type))
            propose(candidates, argument(child, number));
    }
    if (receiver)
        propose_fields(candidates, receiver, receiver->class);
}

static void find_candidates(const Child *child, Candidates *candidates)
{
    const Call *const call = child->frame->pc->call;
    if (!AO_load(&call->has_been_missed) || call->appendix || call->method->forward)
        return;
    const char *const result = descriptor_result(call->method->descriptor);
    if (type_is_reference(*result))
        candidates->type = loader_load_type(NULL, call->method->class->loader, result);
    if (candidates->type)
        gather(child, call->method, candidates);
}

static bool defer_or_predict(Child *child, const Call *call, Slot *slot)
{
    Candidates candidates = {0};
    find_candidates(child, &candidates);
    if (spmt_defer_result(child->shim->task, slot)) {
        spmt_jvm_guess_reference(child->shim, slot, candidates.objects, candidates.count, call);
        return true;
    }
    /* A method handle's call has a type of its own, which might be a reference. */
    if (call->appendix || call->method->forward ||
        type_is_reference(*descriptor_result(call->method->descriptor)))
        return false;
    slot->bits = spmt_child_predict(child->shim->task);
    spmt_undefer(child->shim->task, slot);
    return true;
}

bool child_take_result(Child *child)
{
    const Instruction *const pc = child->frame->pc;
    spmt_defer_doubtful_slots(child->shim->task, child->frame->slots);
    spmt_defer_totals(child->shim->task);
    if (pc->op == OP_NESTED_LOOP)
        return child_take_loop_results(child);
    if (pc->call->has_result && !defer_or_predict(child, pc->call, &child->frame->slots[pc->a]))
        return false;
    child->frame->pc++;
    return true;
}
