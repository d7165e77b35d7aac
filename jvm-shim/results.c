/* What a child takes for the result of the call that it was forked at. */
#include <spmt/jvm_tracking.h>

#include <assert.h>
#include <string.h>

#include "jvm-shim/fields.h"

typedef struct Candidates {
    const spmt_jvm_model *model;
    const void *type;
    void *objects[SPMT_JVM_MOST_CANDIDATES];
    size_t count;
    const char *receiver;
} Candidates;

/* One that could not be the result keeps its place, so that the others keep theirs. False if there
 * is no room for more. */
static bool propose(Candidates *candidates, void *object)
{
    const spmt_jvm_model *const model = candidates->model;
    const bool fits =
        object && model->is_subtype(spmt_jvm_class_of(model, object), candidates->type);
    if (candidates->count < SPMT_JVM_MOST_CANDIDATES)
        candidates->objects[candidates->count++] = fits ? object : NULL;
    return candidates->count < SPMT_JVM_MOST_CANDIDATES;
}

static void *object_at(const void *address)
{
    return (void *)(uintptr_t)spmt_peek(address, sizeof(void *));
}

/* This read is only a hint, so it needs no barrier. */
static bool propose_field(size_t offset, spmt_jvm_type type, void *context)
{
    Candidates *const candidates = context;
    return type != SPMT_JVM_REFERENCE ||
           propose(candidates, object_at(candidates->receiver + offset));
}

static void *argument(const spmt_jvm_child *child, const spmt_jvm_call *call, size_t index)
{
    const uint64_t *const slot = &call->slots[call->arguments[index]];
    return spmt_is_deferred(child->task, slot) ? NULL : object_at(slot);
}

static const char *skip_type(const char *type)
{
    type += strspn(type, "[");
    return (*type == 'L' ? strchr(type, ';') : type) + 1;
}

static void gather(spmt_jvm_child *child, const spmt_jvm_call *call, Candidates *candidates)
{
    const spmt_jvm_model *const model = candidates->model;
    assert(model && model->classes && call->may_be_reference);
    const char *end = call->descriptor + 1;
    while (*end != ')')
        end = skip_type(end);
    if (!(candidates->type = class_of_descriptor(child, call->holder, end + 1)))
        return;
    size_t index = 0;
    void *const receiver = call->is_static ? NULL : argument(child, call, index++);
    propose(candidates, receiver);
    for (const char *type = call->descriptor + 1; type < end; type = skip_type(type), index++) {
        if (*type == 'L' || *type == '[')
            propose(candidates, argument(child, call, index));
    }
    candidates->receiver = receiver;
    if (receiver)
        fields_visit(model, spmt_jvm_class_of(model, receiver), propose_field, candidates);
}

bool spmt_jvm_take_result(spmt_jvm_child *child, const spmt_jvm_call *call)
{
    Candidates candidates = {.model = child->model};
    if (call->descriptor) /* The result may take the place of an argument. */
        gather(child, call, &candidates);
    if (spmt_defer_result(child->task, call->result)) {
        spmt_jvm_guess_reference(child, call->result, candidates.objects, candidates.count,
                                 call->site);
        return true;
    }
    if (call->may_be_reference)
        return false;
    spmt_poke(call->result, sizeof(uint64_t), spmt_child_predict(child->task));
    spmt_undefer(child->task, call->result);
    return true;
}
