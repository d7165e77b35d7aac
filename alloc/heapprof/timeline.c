/* Downsamples by merging neighbours, so that no peak is dropped. */
#include "alloc/heapprof/timeline.h"

#include <math.h>
#include <sys/param.h>

static struct point merged(const struct point *early, const struct point *late)
{
    struct point point = *late;
    const struct survey *a = &early->survey, *b = &late->survey;
    for (int i = 0; i < LEVELS; i++)
        point.levels[i] = MAX(early->levels[i], late->levels[i]);
    point.reserved_bytes = MAX(early->reserved_bytes, late->reserved_bytes);
    point.resident_bytes = MAX(early->resident_bytes, late->resident_bytes);
    point.surveyed = early->surveyed || late->surveyed;
    if (!early->surveyed || !late->surveyed) {
        point.survey = late->surveyed ? *b : *a;
        return point;
    }
    point.survey = a->requested > b->requested ? *a : *b;
    point.survey.shared_lines = MAX(a->shared_lines, b->shared_lines);
    point.survey.mean_fragmentation = MAX(a->mean_fragmentation, b->mean_fragmentation);
    point.survey.total_fragmentation = MAX(a->total_fragmentation, b->total_fragmentation);
    return point;
}

static void halve(struct timeline *timeline)
{
    timeline->count /= 2;
    timeline->halvings++;
    for (size_t i = 0; i < timeline->count; i++)
        timeline->points[i] = merged(&timeline->points[2 * i], &timeline->points[2 * i + 1]);
}

void timeline_add(struct timeline *timeline, const struct point *sample)
{
    if (timeline->count > 0 && timeline->samples_in_last < 1U << timeline->halvings) {
        struct point *last = &timeline->points[timeline->count - 1];
        *last = merged(last, sample);
        timeline->samples_in_last++;
        return;
    }
    if (timeline->count == TIMELINE_POINTS)
        halve(timeline);
    timeline->points[timeline->count++] = *sample;
    timeline->samples_in_last = 1;
}

void timeline_close(struct timeline *timeline, const struct point *end)
{
    timeline->points[timeline->count++] = *end;
}

static void append(json_t *columns, const char *name, json_t *value)
{
    if (!json_object_get(columns, name))
        json_object_set_new(columns, name, json_array());
    json_array_append_new(json_object_get(columns, name), value);
}

static void append_surveyed(json_t *columns, const struct point *point, const char *name,
                            json_t *value)
{
    append(columns, name, point->surveyed ? json_incref(value) : json_null());
    json_decref(value);
}

static void append_regions(json_t *columns, const struct point *point)
{
    const uint64_t mapped = point->levels[MAPPED_BYTES];
    const double utilisation = mapped ? fmin(1, (double)point->levels[LIVE_BYTES] / mapped) : 0;
    append(columns, "mapped_bytes", json_integer(mapped));
    append(columns, "mapped_regions", json_integer(point->levels[MAPPED_REGIONS]));
    append(columns, "reserved_bytes", json_integer(point->reserved_bytes));
    append(columns, "utilisation", json_real(utilisation));
    append_surveyed(columns, point, "mean_fragmentation",
                    json_real(point->survey.mean_fragmentation));
    append_surveyed(columns, point, "total_fragmentation",
                    json_real(point->survey.total_fragmentation));
    append_surveyed(columns, point, "requested_bytes", json_integer(point->survey.requested));
    append_surveyed(columns, point, "overhead_bytes", json_integer(point->survey.overhead));
    append_surveyed(columns, point, "empty_bytes", json_integer(point->survey.empty));
    append_surveyed(columns, point, "trailing_bytes", json_integer(point->survey.trailing));
}

json_t *timeline_json(const struct timeline *timeline, bool with_regions)
{
    json_t *columns = json_object();
    for (const struct point *point = timeline->points; point < timeline->points + timeline->count;
         point++) {
        append(columns, "seconds", json_real(point->seconds));
        append(columns, "calls", json_integer(point->calls));
        append(columns, "live_bytes", json_integer(point->levels[LIVE_BYTES]));
        append(columns, "live_objects", json_integer(point->levels[LIVE_OBJECTS]));
        append(columns, "resident_bytes", json_integer(point->resident_bytes));
        append_surveyed(columns, point, "shared_lines", json_integer(point->survey.shared_lines));
        if (with_regions)
            append_regions(columns, point);
    }
    return columns;
}
