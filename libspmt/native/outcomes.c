/* Turns a child's report and its verdict into what the controller needs. */
#include "libspmt/native/outcomes.h"

#include <spmt/simulation.h>

/* A process takes about so many chunks to settle down. */
enum { FEW_REPORTS = 8 };

/* A count of iterations misleads where they differ. A child's own time does not show the cold
 * caches that come with tracking, but those cost at most a few times what was measured of it. */
static int64_t worth_of(const Site *site, const Report *report, long iterations)
{
    enum { FEW = 3 };
    const int64_t time = greater(report->stopped_at - report->started_at - report->tracking_ns, 0);
    if (!site->picoseconds)
        return time;
    return lesser(time, greater((iterations + 1) * site->picoseconds / 1000,
                                time - FEW * report->tracking_ns));
}

/* A stale segment also costs the parent a few system calls, which come to about half a trap. */
static int64_t lost_share(const Parent *parent, const Report *report, const Verdict *verdict)
{
    const spmt_stop stop = report->stop;
    if (stop != SPMT_STOP_ASKED && stop != SPMT_STOP_FINISHED && stop != SPMT_STOP_TRIAL)
        return WHOLE_SHARE;
    const int64_t skipping = verdict->skips * parent->tuning.trap / 2;
    return WHOLE_SHARE - verdict->kept +
           skipping * WHOLE_SHARE / (report->stopped_at - report->started_at + 1);
}

/* A child that mostly fetches what its last chunk used too will gain only once it has it all. So
 * will one that is held up in its first iteration, which may have much further to go. */
static bool is_warming_up(const Report *report, const Verdict *verdict, int64_t ran_for)
{
    return verdict->iterations
               ? report->paging_ns + report->warming_ns > ran_for * 3 / 4 &&
                     report->recurring > WHOLE_SHARE * 2 / 3
               : report->tracking_ns > ran_for / 4 && report->stop == SPMT_STOP_ASKED;
}

/* A thread's first process and its first join say nothing of what a site will gain, and are paid
 * for once. So are the patches and the sheets of a process's first few chunks. Pages count as
 * overhead only if they recur, since a longer chunk of a sweep has more of them. */
spmt_child_outcome outcome_note(Parent *parent, Child *joined, const Report *report,
                                const Verdict *verdict)
{
    const Work *const work = &joined->mailbox->order.work;
    Site *const site = site_of(parent, work->body);
    const bool is_loop = work->kind != SEQUENCE;
    const int64_t unreported =
        AO_int_load(&joined->mailbox->state) == RUNNING ? spmt_now() - joined->forked_at : 0;
    const int64_t ran_for =
        verdict->has_report ? report->stopped_at - report->started_at : unreported;
    const int64_t warming = joined->reports < FEW_REPORTS ? report->warming_ns : 0;
    const int64_t paging = report->paging_ns * report->recurring / WHOLE_SHARE;
    const int64_t checking =
        verdict->fixed_ns * (2 * report->recurring - WHOLE_SHARE) / WHOLE_SHARE;
    const bool is_warming =
        is_loop && verdict->fate == SPMT_COMMITTED && is_warming_up(report, verdict, ran_for);
    const spmt_child_outcome outcome = {
        .run_ns = ran_for - (is_warming ? 0 : warming),
        .saved_ns = worth_of(site, report, verdict->iterations) * verdict->kept / WHOLE_SHARE,
        .cost_ns = parent->has_joined ? joined->fork_ns + verdict->join_ns : 0,
        .overhead_ns = (joined->reports ? joined->fork_ns : 0) + verdict->fixed_ns +
                       greater(paging, report->starting_ns),
        .setup_ns = is_loop ? report->starting_ns + checking : 0,
        .lost_share = verdict->has_report ? lost_share(parent, report, verdict) : 0,
        .is_warming_up = is_warming,
    };
    parent->has_joined |= verdict->has_report || parent->tickets > FEW_REPORTS;
    joined->reports += verdict->has_report;
    site->is_up_to_speed = verdict->has_report ? verdict->iterations > 1 : site->is_up_to_speed;
    return outcome;
}
