/* Finds the strides of a scout's frame, and learns where they mislead. */
#include "libspmt/techniques/leaps.h"

#include "libspmt/techniques/hops.h"

/* Whether each word has moved by as much as it did in the turn before. */
static bool note_turn(Leap *leap, const uint64_t *words, size_t count)
{
    bool is_steady = true;
    for (size_t i = 0; i < count; i++) {
        const uint64_t word = spmt_peek(&words[i], sizeof word);
        is_steady &= word - leap->words[i] == leap->strides[i];
        leap->strides[i] = word - leap->words[i];
        leap->words[i] = word;
    }
    return is_steady;
}

/* It takes three frames to show the same strides twice. A scout has only that one chance. */
void spmt_offer_leap(spmt_child *child, void *numbers, size_t count)
{
    enum { FRAMES_NEEDED = 3 };
    Leap *const leap = &child->leap;
    uint64_t *const words = numbers;
    if (!child_is_scouting(child) || child->hops.is_aside || leap->frames_seen == FRAMES_NEEDED ||
        count > SPMT_MOST_LEAP_WORDS)
        return;
    const bool is_steady = note_turn(leap, words, count);
    if (++leap->frames_seen < FRAMES_NEEDED || !is_steady ||
        AO_load(&child->site->has_leapt_astray) || buffer_has_stores(child->buffer))
        return;
    const unsigned turns = hops_skip_to_last(child);
    for (size_t i = 0; i < count; i++)
        spmt_poke(&words[i], sizeof *words, leap->words[i] + turns * leap->strides[i]);
    leap->is_made = true;
}

static void reset(spmt_child *child)
{
    child->leap.frames_seen = 0;
    child->leap.is_made = false;
}

static void learn(spmt_child *child, spmt_fate fate)
{
    (void)fate;
    if (child->leap.is_made && child->hops.is_astray)
        AO_store(&child->site->has_leapt_astray, true);
}

const Technique leap_technique = {.reset = reset, .learn = learn};
