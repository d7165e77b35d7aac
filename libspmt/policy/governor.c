/* Compares a parent's progress with children and without. */
#include "libspmt/policy/governor.h"

#include "libspmt/platform/time.h"

#define SPELL (4 * MILLISECOND)
#define SETTLING_TIME (2 * MILLISECOND) /* For the data to come back, before a rest is timed. */
#define REST (2 * MILLISECOND)

/* A smaller gain is not worth a second core. */
#define LEAST_GAIN 1.05

enum { MOST_DOUBLINGS = 6 };

static Reading since(Reading start, Reading now)
{
    return (Reading){now.time - start.time, now.own - start.own, now.childrens - start.childrens,
                     now.lines - start.lines};
}

static double rate_of(Reading span)
{
    return (double)(span.own + span.childrens) / (double)(span.time + 1);
}

/* Children that did much, or that moved few lines, are the ledger's business. */
static bool is_doubtful(Reading spell)
{
    return spell.childrens < spell.own / 2 && (int64_t)spell.lines > spell.time / MICROSECOND;
}

static void end_rest(Governor *governor, Reading now)
{
    const double forking = rate_of(governor->forking), alone = rate_of(since(governor->start, now));
    if (forking > LEAST_GAIN * alone) {
        governor->wins += governor->wins < MOST_DOUBLINGS;
        governor->losses /= 2;
        governor->next_probe = now.time + (SPELL << governor->wins);
    } else {
        governor->wins /= 2;
        governor->losses = (unsigned)lesser(
            governor->losses + (LEAST_GAIN * forking < alone ? 2 : 1), MOST_DOUBLINGS);
    }
    governor->state = WARMING;
    governor->start = now;
}

static void end_spell(Governor *governor, Reading now)
{
    const bool was_warm = governor->state == FORKING;
    governor->state = FORKING;
    governor->forking = since(governor->start, now);
    governor->start = now;
    if (was_warm && now.time >= governor->next_probe && is_doubtful(governor->forking)) {
        governor->state = SETTLING;
        governor->rest_until = now.time + SETTLING_TIME;
    }
}

static void start_rest(Governor *governor, Reading now)
{
    governor->state = RESTING;
    governor->rest_until = now.time + (REST << governor->losses);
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
