/* The numbers that shape a run. Each is an option, and can be `set` in a workload's text. */
#ifndef WORKLOAD_SETTINGS_H
#define WORKLOAD_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "failure.h"

typedef enum Setting {
    GRAIN,
    CALLS,
    DEPTH,
    READS,
    WRITES,
    CONFLICT,
    PREDICTABILITY,
    PARENTS,
    SEED,
    WORKERS,
    CORES,
    POLICY,
    PREDICTOR,
    MAX_DEPTH,
    MAX_HEIGHT,
    MAX_CHILDREN,
    BUFFER_LINES,
    REFILL,
    PIN,
    PAIRS,
    SETTING_COUNT
} Setting;

/* A share is counted in millionths. */
enum { WHOLE = 1000000 };

/* The first values of PREDICTOR. The kinds follow, in the order of their SPMT_PREDICT_ bits. */
enum { DEFER, HYBRID, FIRST_KIND };

typedef struct Settings {
    uint64_t of[SETTING_COUNT];
    bool is_given[SETTING_COUNT]; /* On the command line, which a `set` does not override. */
} Settings;

Settings default_settings(void);

/* SETTING_COUNT if there is none of that name. */
Setting setting_named(const char *name);

/* These two fail at `place` unless the text is good. The second reads a decimal number followed by
 * one of the units, which end with a NULL name; `expected` says what they are. */
typedef struct Unit {
    const char *name;
    double worth;
} Unit;

uint64_t parse_setting(Place place, Setting setting, const char *text);
double parse_quantity(Place place, const char *text, const Unit *units, const char *expected);

void print_settings_help(FILE *file);

/* As in "2.5 us". */
typedef struct TimeText {
    char text[24];
} TimeText;

TimeText time_text(double ns);

#endif
