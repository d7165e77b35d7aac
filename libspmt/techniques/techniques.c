/* The table of techniques. */
#include "libspmt/techniques/techniques.h"

#include <assert.h>

#include "libspmt/techniques/effects.h"
#include "libspmt/techniques/guesses.h"
#include "libspmt/techniques/hops.h"
#include "libspmt/techniques/leaps.h"
#include "libspmt/techniques/quiet.h"
#include "libspmt/techniques/reductions.h"
#include "libspmt/techniques/replay.h"
#include "libspmt/techniques/scratch.h"
#include "libspmt/techniques/stops.h"

/* The first sees the verdict of validation alone. The replay follows addresses, so it comes after
 * all that may find the child unsound. */
static const Technique *const table[] = {
    &scratch_technique,   &quiet_technique, &hops_technique,   &leap_technique, &deferral_technique,
    &reduction_technique, &guess_technique, &effect_technique, &stop_technique};

#define EACH_WITH(member)                                                                     \
    for (const Technique *const *it = table; it < table + sizeof table / sizeof(Technique *); \
         it++)                                                                                \
        if ((*it)->member)

void techniques_reset(spmt_child *child)
{
    EACH_WITH (reset)
        (*it)->reset(child);
}

void techniques_inherit(spmt_child *heir, const spmt_child *forker, size_t point)
{
    EACH_WITH (inherit)
        (*it)->inherit(heir, forker, point);
}

bool techniques_foresee_failure(const spmt_child *child)
{
    bool will_fail = false;
    EACH_WITH (foresees_failure)
        will_fail = will_fail || (*it)->foresees_failure(child);
    return will_fail;
}

void techniques_restart(spmt_child *child)
{
    EACH_WITH (restart)
        (*it)->restart(child);
}

bool techniques_prepare(spmt_child *child)
{
    bool is_ready = true;
    EACH_WITH (prepare)
        is_ready = is_ready && (*it)->prepare(child);
    return is_ready;
}

void techniques_finish(spmt_child *child, spmt_fate fate)
{
    EACH_WITH (finish)
        (*it)->finish(child, fate);
}

Meeting techniques_meet(spmt_child *child, void *frame, uint64_t result)
{
    Meeting meeting = MEETING_JOIN;
    EACH_WITH (meet)
        meeting = meeting == MEETING_JOIN ? (*it)->meet(child, frame, result) : meeting;
    return meeting;
}

Verdict techniques_judge(spmt_child *child, uint64_t result, Verdict verdict)
{
    EACH_WITH (judge) {
        const Verdict next = (*it)->judge(child, result, verdict);
        assert(next != VERDICT_SOUND || verdict == VERDICT_SOUND);
        verdict = next > verdict ? next : verdict;
    }
    return verdict;
}

bool techniques_spare_heir(spmt_child *child)
{
    bool is_spared = false;
    EACH_WITH (spares_heir)
        is_spared = is_spared || (*it)->spares_heir(child);
    return is_spared;
}

void techniques_commit(spmt_child *child)
{
    EACH_WITH (commit)
        (*it)->commit(child);
}

void techniques_learn(spmt_child *child, spmt_fate fate)
{
    EACH_WITH (learn)
        (*it)->learn(child, fate);
}

void techniques_visit(const spmt_child *child, const spmt_root_visitor *visitor)
{
    EACH_WITH (visit)
        (*it)->visit(child, visitor);
}
