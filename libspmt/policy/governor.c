/* Compares a parent's progress with children and without. */
#include "libspmt/policy/governor.h"

#include "libspmt/platform/time.h"

#define SPELL (4 * MILLISECOND)
#define SETTLING_TIME (2 * MILLISECOND) /* For the data to come back, before a rest is timed. */
#define REST (2 * MILLISECOND)

enum { LEAST_GAIN = 108 }; /* In percent. Less is not worth a second core. */

enum { MOST_DOUBLINGS = 7 };

static Reading since(Reading start, Reading now)
{
    return (Reading){now.time - start.time, now.own - start.own, now.childrens - start.childrens,
                     now.lines - start.lines};
}

static Reading blend(Reading older, Reading latest)
{
    return (Reading){older.time / 4 * 3 + latest.time, older.own / 4 * 3 + latest.own,
                     older.childrens / 4 * 3 + latest.childrens,
                     older.lines / 4 * 3 + latest.lines};
}

/* Whether `span` made more than `percent` of the progress that `other` did in the same time. In
 * integers, since the program's thread must keep its floating-point flags. */
static bool outruns(Reading span, uint64_t percent, Reading other)
{
    const uint64_t rate = ((span.own + span.childrens) << 20) / (uint64_t)(span.time + 1);
    return 100 * rate >
           percent * (((other.own + other.childrens) << 20) / (uint64_t)(other.time + 1));
}

/* Children that moved few lines are the ledger's business. So are those that did much, unless they
 * have lost before: a parent that they slow enough makes their share look large. */
static bool is_doubtful(const Governor *governor)
{
    const Reading spell = governor->forking;
    return (spell.childrens < spell.own / 2 || governor->losses > 2) &&
           (int64_t)spell.lines > spell.time / MICROSECOND;
}

static void end_rest(Governor *governor, Reading now)
{
    governor->alone = since(governor->start, now);
    if (outruns(governor->forking, LEAST_GAIN, governor->alone)) {
        governor->wins += governor->wins < MOST_DOUBLINGS;
        governor->losses /= 2;
        governor->next_probe = now.time + (SPELL << governor->wins);
    } else {
        governor->wins /= 2;
        governor->losses = (unsigned)lesser(
            governor->losses + (outruns(governor->alone, LEAST_GAIN, governor->forking) ? 2 : 1),
            MOST_DOUBLINGS);
    }
    governor->state = WARMING;
    governor->start = now;
}

static void end_spell(Governor *governor, Reading now)
{
    const bool was_warm = governor->state == FORKING;
    governor->state = FORKING;
    governor->forking =
        was_warm ? blend(governor->forking, since(governor->start, now)) : (Reading){0};
    governor->start = now;
    if (was_warm && now.time >= governor->next_probe && is_doubtful(governor)) {
        governor->state = SETTLING;
        governor->rest_until = now.time + SETTLING_TIME;
    }
}

/* It is short, and only a probe, if children have been doing better than the last rest. */
static void start_rest(Governor *governor, Reading now)
{
    governor->state = RESTING;
    governor->rest_until =
        now.time +
        (outruns(governor->forking, LEAST_GAIN, governor->alone) ? REST : REST << governor->losses);
    governor->start = now;
}

bool governor_allows_fork(Governor *governor, Reading now)
{
    if (now.time < governor->rest_until)
        return false;
    if (governor->state == SETTLING)
        start_rest(governor, now);
    else if (governor->state == RESTING)
        end_rest(governor, now);
    else if (now.time - governor->start.time >= SPELL)
        end_spell(governor, now);
    return now.time >= governor->rest_until;
}
