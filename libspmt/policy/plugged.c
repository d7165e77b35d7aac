/* Makes offers to a user's fork policy, and forks the one that it likes best. */
#include <spmt/plugins.h>

#include "libspmt/life/fork.h"
#include "libspmt/policy/account.h"
#include "libspmt/policy/policies.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

static bool is_eager(const Task *task)
{
    return task->runtime->config.policy == SPMT_EAGER;
}

static void attach(spmt_parent *parent)
{
    (is_eager(&parent->task) ? &eager_policy : &auto_policy)->attach(parent);
}

static bool fork_best_offer(Task *task, void *frame)
{
    const spmt_fork_policy *const plugin = task->runtime->config.fork_policy;
    spmt_offer offer = {
        .children = (unsigned)AO_load(&task->parent->children),
        .is_nested = task != &task->parent->task,
        .is_worker_idle = workers_are_hungry(task->runtime),
    };
    const unsigned reach = is_eager(task) ? 1 : offer.is_worker_idle ? MOST_FRAMES_WALKED : 0;
    const spmt_stack *sibling = spmt_stack_youngest(task->stack);
    ForkPoint point = {.frame = frame}, best;
    unsigned best_priority = 0;
    while (offer.distance++ < reach && fork_point_below(task, &point)) {
        offer.site = point.site;
        const unsigned priority = fork_point_is_free(task, &point, &sibling)
                                      ? plugin->choose(&offer, plugin->context)
                                      : 0;
        if (priority && priority >= best_priority) {
            best = point;
            best_priority = priority;
        }
    }

    spmt_child *const child = best_priority ? fork_prepare(task, &best) : NULL;
    if (child) {
        AO_store(&child->context.attention, SPMT_ATTEND_ON_ENTRY);
        fork_start(child, best_priority);
    }
    return child != NULL;
}

static void poll_parent(spmt_parent *parent, void *frame, bool is_on_entry)
{
    Task *const task = &parent->task;
    if (is_eager(task)) {
        if (is_on_entry)
            fork_best_offer(task, frame);
        return;
    }
    AO_store(&task->context->attention, 0);
    const int64_t began = clock_now();
    const bool has_forked = fork_best_offer(task, frame);
    const int64_t now = clock_now();
    const Parameters *const parameters = &task->runtime->parameters;
    const int64_t pause = parameters->trifle / 2 + whole_of(parameters->pause, now - began);
    account_note_poll(parent, has_forked, now);
    account_invite(parent, has_forked ? now : now + pause);
}

static spmt_stop poll_child(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic)
{
    if (is_on_entry || (is_periodic && !is_eager(&child->task)))
        fork_best_offer(&child->task, frame);
    return SPMT_GO_ON;
}

static bool trusts(spmt_child *child, unsigned confidence, uint64_t *guess)
{
    return (is_eager(&child->task) ? &eager_policy : &auto_policy)
        ->trusts(child, confidence, guess);
}

static void learn(spmt_child *child, spmt_fate fate)
{
    const spmt_fork_policy *const plugin = child->task.runtime->config.fork_policy;
    const spmt_outcome outcome = {child->site_key, fate, child->stop, (uint64_t)child_time(child)};
    if (plugin->learn)
        plugin->learn(&outcome, plugin->context);
}

const Policy plugged_policy = {
    .attach = attach,
    .poll_parent = poll_parent,
    .poll_child = poll_child,
    .trusts = trusts,
    .learn = learn,
    .parent_bytes = sizeof(Account),
};
