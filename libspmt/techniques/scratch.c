/* A site's record keeps nothing alive. So a word in it counts only until the next collection,
 * unless a child that has read it, and so has kept its object alive, vouches for it again. */
#include "libspmt/techniques/scratch.h"

#include <limits.h>
#include <spmt/deferred.h>
#include <string.h>

#include "libspmt/platform/time.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

typedef struct Rule {
    Word word;
    uint64_t value;  /* At the last join. */
    int16_t stride;  /* What each call adds to it; 0 if it is put back. */
    bool is_late;    /* A call adds that after its child has started. */
    bool is_current; /* It has been vouched for since the last collection. */
    signed char confidence;
} Rule;

typedef struct Rules {
    AO_t collections; /* The runtime's count at the last join. */
    Rule of[SITE_SCRATCH_WORDS];
} Rules;

typedef union Copy {
    Rules rules;
    AO_t parts[SITE_SCRATCH_PARTS];
} Copy;

_Static_assert(sizeof(Rules) == sizeof(AO_t[SITE_SCRATCH_PARTS]), "a site has room for them");

/* A word that is merely idle may well be the same at two joins. */
static bool is_trusted(const Rule *rule)
{
    return rule->confidence > 1;
}

/* The version is odd while a parent writes. A value must never be taken for another word's. */
static bool read_record(const ScratchRecord *record, Copy *copy, AO_t *version)
{
    *version = AO_load_acquire(&record->version);
    for (size_t i = 0; i < SITE_SCRATCH_PARTS; i++)
        copy->parts[i] = AO_load(&record->parts[i]);
    AO_nop_read();
    return *version % 2 == 0 && AO_load(&record->version) == *version;
}

static void write_record(ScratchRecord *record, const Copy *copy, AO_t version)
{
    if (!AO_compare_and_swap_full(&record->version, version, version + 1))
        return;
    for (size_t i = 0; i < SITE_SCRATCH_PARTS; i++)
        AO_store(&record->parts[i], copy->parts[i]);
    AO_store_release(&record->version, version + 2);
}

/* What is left on a parent's stack would keep objects alive. */
static void forget(Copy *copy)
{
    explicit_bzero(copy, sizeof *copy);
}

static uint64_t value_in(Word word)
{
    return spmt_peek(word_address(word), word_bytes(word));
}

/* Only a parent's child knows how many calls lie between what it finds and its join. */
static bool has_found(const spmt_child *child, const Rule *rule, size_t number)
{
    return child->scratch.words[number] == rule->word && !word_is_reference(rule->word);
}

static uint64_t foresee(const spmt_child *child, const Rule *rule, size_t number)
{
    const uint32_t calls = child_hops(child) + rule->is_late;
    return rule->stride ? child->scratch.found[number] + (uint32_t)rule->stride * calls
                        : rule->value;
}

static void promise(spmt_child *child, const Rule *rule, size_t number)
{
    if (child->depth == 1) {
        child->scratch.words[number] = rule->word;
        child->scratch.found[number] = (uint32_t)value_in(rule->word);
    }
    if (is_trusted(rule) && (!rule->stride || has_found(child, rule, number)))
        buffer_promise(child->buffer, rule->word, foresee(child, rule, number));
}

/* Once a word is in the buffer, a collector keeps its object and its value alive. If one has come
 * before that, the buffer is emptied, which can cost only a conflict: the child has yet to run. */
void spmt_guess_scratch(spmt_child *child)
{
    const spmt_runtime *const runtime = child->task.runtime;
    if (child->scratch.is_guessed || !runtime_uses(runtime, SPMT_GUESSES))
        return;
    child->scratch = (Scratch){.is_guessed = true};
    Copy copy;
    AO_t version;
    if (!AO_load(&child->site->scratch.version) ||
        !read_record(&child->site->scratch, &copy, &version) ||
        AO_load(&runtime->collections) != copy.rules.collections)
        return;
    for (size_t i = 0; i < SITE_SCRATCH_WORDS; i++) {
        if (copy.rules.of[i].is_current)
            promise(child, &copy.rules.of[i], i);
    }
    AO_nop_full();
    if (AO_load(&runtime->collections) != copy.rules.collections)
        spmt_buffer_clear(&child->buffer->open);
}

static Rule *rule_for(Rules *rules, const void *byte)
{
    for (Rule *rule = rules->of; rule < rules->of + SITE_SCRATCH_WORDS; rule++) {
        if ((uintptr_t)byte - (uintptr_t)word_address(rule->word) < word_bytes(rule->word))
            return rule;
    }
    return NULL;
}

bool scratch_holds(const Site *site, const void *byte)
{
    Copy copy;
    AO_t version;
    const Rule *const rule =
        read_record(&site->scratch, &copy, &version) ? rule_for(&copy.rules, byte) : NULL;
    const bool is_guessed = rule && is_trusted(rule);
    forget(&copy);
    return is_guessed;
}

static bool fit_stride(Rule *rule, int32_t change, unsigned hops, bool is_late)
{
    const int32_t calls = (int32_t)hops + is_late;
    if (!calls || !change || change % calls || change / calls != (int16_t)(change / calls))
        return false;
    rule->stride = (int16_t)(change / calls);
    rule->is_late = is_late;
    return true;
}

/* It tries first the way that has not just failed. */
static void refit(const spmt_child *child, Rule *rule, size_t number, uint64_t value)
{
    const int32_t change = (int32_t)((uint32_t)value - child->scratch.found[number]);
    const bool is_late = !rule->stride || !rule->is_late;
    rule->confidence = (signed char)lesser(rule->confidence, 0);
    if (value == rule->value || !has_found(child, rule, number) ||
        !(fit_stride(rule, change, child_hops(child), is_late) ||
          fit_stride(rule, change, child_hops(child), !is_late)))
        rule->stride = 0;
}

/* Each join that bears a rule out adds 1 to its confidence. A wrong guess costs a penalty, so that
 * a word that only often keeps to a rule is seldom guessed. */
static void review(const spmt_child *child, Rule *rule, size_t number)
{
    const Parameters *const parameters = &child->task.runtime->parameters;
    const uint64_t value = value_in(rule->word);
    const bool applies = !rule->stride || has_found(child, rule, number);
    if (applies && value == foresee(child, rule, number))
        rule->confidence =
            (signed char)lesser(rule->confidence + 1, parameters->penalty + parameters->trust);
    else if (applies && is_trusted(rule))
        rule->confidence = (signed char)(rule->confidence - parameters->penalty);
    else if (applies)
        refit(child, rule, number, value);
    rule->value = value;
    rule->is_current = true;
}

static int worth_of(const Rule *rule)
{
    return rule->is_current ? rule->confidence : SCHAR_MIN;
}

static Rule *least_worthy(Rules *rules)
{
    Rule *least = rules->of;
    for (Rule *rule = rules->of; rule < rules->of + SITE_SCRATCH_WORDS; rule++)
        least = worth_of(rule) < worth_of(least) ? rule : least;
    return least;
}

static void add_rule(Rules *rules, Word word)
{
    Rule *const known = rule_for(rules, word_address(word));
    Rule *const place = known ? known : least_worthy(rules);
    if (place->word != word && worth_of(place) < 0)
        *place = (Rule){.word = word, .value = value_in(word), .is_current = true};
}

static void revise(Rules *rules, const spmt_child *child, AO_t collections, Verdict verdict)
{
    for (size_t i = 0; i < SITE_SCRATCH_WORDS; i++) {
        rules->of[i].is_current &= rules->collections == collections;
        if (rules->of[i].word && buffer_has_read(child->buffer, rules->of[i].word))
            review(child, &rules->of[i], i);
    }
    rules->collections = collections;
    Word contested[SITE_SCRATCH_WORDS];
    const size_t count = verdict == VERDICT_CONFLICT
                             ? buffer_conflicts(child->buffer, contested, SITE_SCRATCH_WORDS)
                             : 0;
    for (size_t i = 0; i < count; i++)
        add_rule(rules, contested[i]);
}

/* Only now is memory as the child should have found it. */
static Verdict judge(spmt_child *child, uint64_t result, Verdict verdict)
{
    (void)result;
    ScratchRecord *const record = &child->site->scratch;
    const bool has_news =
        verdict == VERDICT_CONFLICT || (verdict == VERDICT_SOUND && AO_load(&record->version));
    if (!child->scratch.is_guessed || !has_news || child_is_scouting(child))
        return verdict;
    const AO_t collections = AO_load_acquire(&child->task.runtime->collections);
    Copy copy;
    AO_t version;
    if (collections % 2 == 0 && read_record(record, &copy, &version)) {
        revise(&copy.rules, child, collections, verdict);
        write_record(record, &copy, version);
    }
    forget(&copy);
    return verdict;
}

static void reset(spmt_child *child)
{
    child->scratch.is_guessed = false;
}

const Technique scratch_technique = {.reset = reset, .judge = judge};
