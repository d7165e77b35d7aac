/* Prints from the JSON, so that the terminal and the files cannot disagree. */
#include "alloc/heapprof/summary.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "alloc/heapprof/calls.h"
#include "alloc/heapprof/message.h"

enum { SITES_SHOWN = 3, NAMES_SHOWN = 3, NAME_WIDTH = 40 };

struct figure {
    char text[24];
};

/* NaN if absent. */
static double number(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static const char *string(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

static struct figure with_unit(double value, int decimals, const char *unit)
{
    struct figure figure = {"-"};
    if (!isnan(value))
        snprintf(figure.text, sizeof figure.text, "%.*f%s", decimals, value, unit);
    return figure;
}

static struct figure whole(const json_t *object, const char *name)
{
    return with_unit(number(object, name), 0, "");
}

static struct figure percent(const json_t *object, const char *name)
{
    return with_unit(100 * number(object, name), 1, "%");
}

static struct figure size(const json_t *object, const char *name)
{
    static const char *const units[] = {" B", " KiB", " MiB", " GiB", " TiB"};
    double bytes = number(object, name);
    size_t unit = 0;
    for (; bytes >= 1024 && unit < 4; unit++)
        bytes /= 1024;
    return with_unit(bytes, unit > 0, units[unit]);
}

/* Names come from the program, and must not steer the terminal. */
static void print_text(const char *text, int most)
{
    for (const unsigned char *at = (const unsigned char *)text; *at && most-- > 0; at++) {
        const bool high_control = at[0] == 0xc2 && at[1] < 0xa0;
        fputc(*at < ' ' || *at == 0x7f || high_control ? '?' : *at, stderr);
        at += high_control;
    }
}

static const json_t *largest_process(const json_t *run)
{
    return json_array_get(json_object_get(run, "processes"), 0);
}

static void print_calls(const json_t *calls)
{
    fprintf(stderr, "  %-15s %11s %11s %14s %9s %8s %9s\n", "", "calls", "mean size",
            "cycles: total", "mean", "median", "99%");
    for (int function = 0; function < FUNCTIONS; function++) {
        const json_t *call = json_object_get(calls, function_names[function]);
        const json_t *cycles = json_object_get(call, "cycles");
        if (number(call, "count") > 0)
            fprintf(stderr, "  %-15s %11s %11s %14s %9s %8s %9s\n", function_names[function],
                    whole(call, "count").text, size(call, "mean_bytes").text,
                    whole(cycles, "total").text, whole(cycles, "mean").text,
                    whole(cycles, "p50").text, whole(cycles, "p99").text);
    }
}

static void print_process(const json_t *process)
{
    const json_t *fullest = json_object_get(process, "fullest");
    const size_t threads = json_array_size(json_object_get(process, "threads"));
    fprintf(stderr, "  peak: %s live, %s mapped, %s resident; %s live at the end\n",
            size(process, "peak_live_bytes").text, size(process, "peak_mapped_bytes").text,
            size(process, "peak_resident_bytes").text, size(process, "final_live_bytes").text);
    if (fullest)
        fprintf(stderr, "  fullest: %s used, %s fragmented; %s overhead, %s empty, %s trailing\n",
                percent(fullest, "utilisation").text, percent(fullest, "total_fragmentation").text,
                size(fullest, "overhead_bytes").text, size(fullest, "empty_bytes").text,
                size(fullest, "trailing_bytes").text);
    if (threads > 1)
        fprintf(stderr, "  %zu threads: %s frees from another thread, %s cache lines shared\n",
                threads, whole(process, "remote_frees").text,
                whole(process, "peak_shared_lines").text);
}

/* The innermost few functions that have names, else the innermost frame. The caller frees it. */
static char *site_name(const json_t *site)
{
    const json_t *stack = json_object_get(site, "stack"), *first = json_array_get(stack, 0);
    char *text = NULL;
    for (size_t i = 0, shown = 0; i < json_array_size(stack) && shown < NAMES_SHOWN; i++) {
        const char *name = string(json_array_get(stack, i), "function");
        if (name) {
            char *longer =
                formatted("%s%s%.*s", text ? text : "", shown++ ? " < " : "", NAME_WIDTH, name);
            free(text);
            text = longer;
        }
    }
    if (!text && first)
        return formatted("%s+%#lx", basename(string(first, "module")),
                         (unsigned long)number(first, "address"));
    return text;
}

/* Sites that would read the same are added up. */
static void print_sites(const json_t *sites)
{
    json_t *totals = json_object(), *total;
    for (size_t i = 0; i < json_array_size(sites); i++) {
        char *name = site_name(json_array_get(sites, i));
        if (name) {
            const double before = json_real_value(json_object_get(totals, name));
            json_object_set_new_nocheck(
                totals, name, json_real(before + number(json_array_get(sites, i), "bytes")));
        }
        free(name);
    }
    for (int shown = 0; shown < SITES_SHOWN && json_object_size(totals) > 0; shown++) {
        const char *name, *heaviest = NULL;
        json_object_foreach(totals, name, total) if (!heaviest || json_real_value(total) >
                                                                      number(totals, heaviest))
            heaviest = name;
        fprintf(stderr, "  %11s from ", size(totals, heaviest).text);
        print_text(heaviest, INT_MAX);
        fputc('\n', stderr);
        json_object_del(totals, heaviest);
    }
    json_decref(totals);
}

static void print_run(const json_t *run)
{
    const json_t *process = largest_process(run);
    if (!process)
        return;
    fprintf(stderr, "spmt-heapprof: %.2f s under ", number(run, "seconds"));
    print_text(basename(string(process, "allocator")), NAME_WIDTH);
    if (number(run, "process_count") > 1)
        fprintf(stderr, "; calls of all %s processes, sizes of the largest",
                whole(run, "process_count").text);
    fputc('\n', stderr);
    print_calls(json_object_get(run, "calls"));
    print_process(process);
    print_sites(json_object_get(run, "sites"));
}

static double system_cycles(const json_t *calls)
{
    double sum = 0;
    for (int function = HEAP_FUNCTIONS; function < FUNCTIONS; function++) {
        const json_t *call = json_object_get(calls, function_names[function]);
        sum += fmax(0, number(json_object_get(call, "cycles"), "total"));
    }
    return sum;
}

static void print_row(const json_t *run, int label_width)
{
    const json_t *process = largest_process(run), *calls = json_object_get(run, "calls");
    const json_t *fullest = json_object_get(process, "fullest");
    const json_t *cost = json_object_get(json_object_get(calls, "malloc"), "cycles");
    fputs("  ", stderr);
    print_text(string(run, "label"), label_width);
    fprintf(stderr, "%*s %7.2f %7s %6s %6s %8s %10s %10s %10s %6s %6s\n",
            label_width - (int)strlen(string(run, "label")), "", number(run, "seconds"),
            whole(cost, "mean").text, whole(json_object_get(calls, "brk"), "count").text,
            whole(json_object_get(calls, "mmap"), "count").text,
            with_unit(system_cycles(calls) / 1e6, 1, "M").text,
            size(process, "peak_live_bytes").text, size(process, "peak_mapped_bytes").text,
            size(process, "peak_resident_bytes").text, percent(fullest, "utilisation").text,
            percent(fullest, "total_fragmentation").text);
}

static void print_comparison(const json_t *runs)
{
    int width = 0;
    for (size_t i = 0; i < json_array_size(runs); i++)
        width = MAX(width, (int)strlen(string(json_array_get(runs, i), "label")));
    say("malloc's mean cycles; system calls and all their cycles; peaks; the fullest heap");
    fprintf(stderr, "  %*s %7s %7s %6s %6s %8s %10s %10s %10s %6s %6s\n", width, "", "seconds",
            "malloc", "brk", "mmap", "cycles", "live", "mapped", "resident", "used", "frag.");
    for (size_t i = 0; i < json_array_size(runs); i++)
        print_row(json_array_get(runs, i), width);
}

static void print_remarks(const json_t *run, bool labelled)
{
    const json_t *notes = json_object_get(run, "notes");
    const char *label = labelled ? string(run, "label") : "", *colon = labelled ? ": " : "";
    if (number(run, "signal") > 0)
        say("%s%sThe command was ended by a signal: %s.", label, colon,
            strsignal((int)number(run, "signal")));
    if (labelled && number(run, "exit_status") > 0)
        say("%s: The command exited with status %s.", label, whole(run, "exit_status").text);
    for (size_t i = 0; i < json_array_size(notes); i++)
        say("%s%s%s", label, colon, json_string_value(json_array_get(notes, i)));
}

void summary_print(const json_t *runs)
{
    const bool several = json_array_size(runs) > 1;
    if (several)
        print_comparison(runs);
    else
        print_run(json_array_get(runs, 0));
    for (size_t i = 0; i < json_array_size(runs); i++)
        print_remarks(json_array_get(runs, i), several);
}
