/* Weighs what each entry's code would save against the time that it would take to compile. */
#include "compiled/choice.h"

#include <spmt/chores.h>
#include <sys/param.h>

#include "base/options.h"
#include "classes/loader.h"
#include "compiled/horizon.h"

enum { US = 1000, MS = 1000 * US };

enum {
    /* The passes after which an entry is queued. More compiles less that never repays it; less
     * ends the interpreting sooner, and knows less of the calls. */
    HOT = 5000,
    /* What -Xcomp has instead, for the program's own code. The first pass links it. */
    AT_ONCE = 2,
    /* A method that has run so often shows enough to be compiled with what it calls, */
    WARM = 300,
    /* if that has at most so many instructions, and runs at most so many times as often. */
    SMALL = 100,
    MOST_REPEATS = 32,
    /* While more entries than this are worth compiling, each gets quick code at first. */
    FEW_WAITING = 12,
    /* What LLVM takes, and how many times as long careful code takes as quick code. */
    UNIT_NS = 5 * MS,
    INSTRUCTION_NS = 200 * US,
    CARE = 4,
    /* Loading the module, with the page faults of its first use. */
    LOAD_NS = 7 * MS,
    /* A program must run for so many times the price of its first code in order to repay it. More
     * leaves short programs to the interpreter; less lets more of them fall behind -Xint. */
    PAYBACK = 20,
    /* The hottest part of a long queue repays itself, so no longer program is held back. */
    LONGEST_WAIT = 160 * MS,
    /* So early, children may have gained what no join has shown yet. This price is allowed for. */
    LEAST_EARLY_PRICE = MS / 4,
    /* Hot code is taken to run on for so many times as long as it has. More compiles sooner; less
     * leaves the core to children. */
    FUTURE = 6,
    /* Even an idle core is not spent until an entry has lost this fraction of the cost. */
    LEAST_SHARE = 100,
};

bool entry_is_forced(const Entry *entry)
{
    return options.compiles_at_once && !loader_is_the_jdks(entry->method->class->loader);
}

unsigned entry_threshold(const Entry *entry)
{
    uint64_t passes = options.compile_threshold;
    if (options.compiles_at_once && !entry_is_forced(entry))
        passes = options.leaves_at_random ? 20 * HOT : HOT; /* The tests are not of the JDK. */
    else if (!passes)
        passes = options.compiles_at_once ? AT_ONCE : HOT;
    return passes * entry->length < INT32_MAX ? (unsigned)passes * entry->length : INT32_MAX;
}

bool unit_is_outdated(const Unit *unit)
{
    for (const Doubt *doubt = unit->doubts; doubt < unit->doubts + unit->doubt_count; doubt++) {
        if (AO_short_load(doubt->state) != doubt->then)
            return true;
    }
    return false;
}

static bool has_quick_code(const Entry *entry)
{
    return entry_unit(entry) && entry_unit(entry)->is_quick;
}

/* Whether most of its heat has come from children that its twin was not made for. */
static bool has_missed(const Entry *entry)
{
    return AO_int_load(&entry->misses) > AO_int_load(&entry->heat) / 2;
}

static bool may_be_compiled(const Entry *entry)
{
    const Unit *const unit = entry_unit(entry);
    return entry->compilations < MOST_COMPILATIONS &&
           (!unit || unit->is_quick || has_missed(entry) || unit_is_outdated(unit));
}

static const Entry *plain_of(const Entry *entry)
{
    return entry - entry->version;
}

/* What is hottest is a loop or a leaf, whose code would soon be made again within another's. */
static Entry *outermost(Entry *entry)
{
    for (unsigned steps = 0; steps < 4 && !entry_is_forced(entry); steps++) {
        Entry *const above = entry->is_loop
                                 ? code_entry(method_code(entry->method), 0, entry->version)
                             : entry->length <= SMALL ? (Entry *)AO_load(&entry->caller)
                                                      : NULL;
        if (!above || above == entry || above->is_tiny || AO_int_load(&above->count) < WARM ||
            AO_int_load(&above->count) < AO_int_load(&entry->count) / MOST_REPEATS ||
            (entry_unit(entry) ? !has_quick_code(entry) || !has_quick_code(above)
                               : above->compilations) ||
            (entry->version == TWIN && entry_unit(plain_of(entry)) && !entry_unit(plain_of(above))))
            break;
        entry = above;
    }
    return entry;
}

static int64_t cost_of(const Entry *entry)
{
    const Unit *const unit = entry_unit(entry);
    return !unit ? UNIT_NS + (int64_t)entry->length * INSTRUCTION_NS
                 : unit->cost * (unit->is_quick ? CARE : 1);
}

/* A child that interprets what its parent has compiled gains nothing, and so is seldom forked. Its
 * heat is then only a sample of the loss. Nor is a twin of use before that. */
static double worth(Entry *entry, int64_t price_of_ms)
{
    const Entry *const chosen = outermost(entry);
    const double share = (double)AO_int_load(&entry->heat) / (double)cost_of(chosen);
    const bool follows_parent = chosen->version == TWIN && entry_unit(plain_of(chosen)) &&
                                chosen->compilations < plain_of(chosen)->compilations;
    const double future = entry->version == PLAIN ? FUTURE : follows_parent ? 2 * FUTURE : 1;
    const bool is_too_soon = share * future * MS < (double)price_of_ms || share * LEAST_SHARE < 1;
    return is_too_soon && !options.awaits_compiler ? 0 : share;
}

/* -Xcomp makes one unit in eight with care, which is all that a test has time for. */
static bool should_hurry(const Entry *entry, size_t waiting)
{
    if (entry_is_forced(entry))
        return (entry->length + entry->start + entry->compilations) % 8 != 0;
    return waiting > FEW_WAITING &&
           (!entry_unit(entry) || (has_quick_code(entry) && unit_is_outdated(entry_unit(entry))));
}

/* Quick code warms its entry without a look at the queue, so that entry stays there. */
static bool stays(Entry *entry)
{
    if (AO_int_load(&entry->heat) >= entry_threshold(entry) && !may_be_compiled(entry)) {
        AO_int_store(&entry->heat, 0);
        AO_int_store(&entry->misses, 0);
    }
    return AO_int_load(&entry->heat) >= entry_threshold(entry) ||
           (has_quick_code(entry) && !options.awaits_compiler);
}

Request choose(Entry **queue, spmt_runtime *runtime, bool is_loaded)
{
    const int64_t price = runtime ? spmt_chore_price(runtime, MS) : options.processors > 1 ? 0 : MS;
    Entry *best = NULL;
    double most = 0;
    size_t waiting = 0;
    int64_t outlay = LOAD_NS;
    for (Entry **link = queue, *entry; (entry = *link);) {
        if (!stays(entry)) {
            *link = entry->next;
            AO_int_store_release(&entry->is_queued, false);
            continue;
        }
        const double value =
            AO_int_load(&entry->heat) >= entry_threshold(entry) ? worth(entry, price) : 0;
        waiting += value > 0;
        outlay += value > 0 ? cost_of(entry) / CARE : 0;
        /* No child runs while anything is compiled, so a twin is of no use until the rest is done.
         */
        const bool is_alike = !best || best->version == entry->version;
        if (value > 0 && (is_alike ? value > most : entry->version == PLAIN)) {
            best = entry;
            most = value;
        }
        link = &entry->next;
    }
    const int64_t early_price = runtime ? MAX(price, LEAST_EARLY_PRICE) : price;
    if (!best ||
        (!is_loaded && horizon_is_within(MIN(PAYBACK * outlay * early_price / MS, LONGEST_WAIT))))
        return (Request){0};
    Entry *const entry = outermost(best);
    const Unit *const unit = entry_unit(entry);
    const bool is_general =
        entry->version == TWIN && unit && (has_missed(entry) || unit->is_general);
    AO_int_store(&best->heat, 0);
    return (Request){entry, should_hurry(entry, waiting), is_general};
}
