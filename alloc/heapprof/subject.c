/* Reads a record while its process writes it. */
#include "alloc/heapprof/subject.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "alloc/heapprof/calls.h"
#include "alloc/heapprof/message.h"

struct subject *subject_open(int folder, const char *name)
{
    const int file = openat(folder, name, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return NULL;
    struct stat status;
    struct record *record = MAP_FAILED;
    if (fstat(file, &status) == 0 && status.st_size == sizeof *record)
        record = mmap(NULL, sizeof *record, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (record == MAP_FAILED) {
        close(file);
        return NULL;
    }
    unlinkat(folder, name, 0);
    struct subject *subject = allocate(sizeof *subject);
    subject->file = file;
    subject->record = record;
    return subject;
}

void subject_close(struct subject *subject)
{
    munmap(subject->record, sizeof *subject->record);
    close(subject->file);
    free(subject);
}

bool subject_has_ended(const struct subject *subject)
{
    return flock(subject->file, LOCK_EX | LOCK_NB) == 0;
}

/* What the thread allocated less what it freed, modulo 2^64. */
static struct tally balance_of(const struct thread_record *thread)
{
    const change pending = thread->pending;
    return (struct tally){thread->published.count + change_objects(pending),
                          thread->published.bytes + change_bytes(pending)};
}

static struct tally live_now(const struct record *record)
{
    struct tally live = record->inherited;
    for (size_t i = 0; i < record_threads(record); i++) {
        const struct tally balance = balance_of(&record->threads[i]);
        live.count += balance.count;
        live.bytes += balance.bytes;
    }
    return (struct tally){MAX((int64_t)live.count, 0), MAX((int64_t)live.bytes, 0)};
}

static struct point state_now(const struct record *record, double seconds)
{
    const struct tally live = live_now(record);
    struct point point = {
        .seconds = seconds,
        .levels = {[LIVE_BYTES] = live.bytes,
                   [LIVE_OBJECTS] = live.count,
                   [MAPPED_BYTES] = AO_load(&record->mapped_bytes),
                   [MAPPED_REGIONS] = AO_load(&record->mapped_regions)},
        .reserved_bytes = AO_load(&record->reserved_bytes),
        .survey = record->surveys[AO_load_acquire(&record->survey_count) % 2],
    };
    for (size_t i = 0; i < record_threads(record); i++)
        for (int function = 0; function < HEAP_FUNCTIONS; function++)
            point.calls += record->threads[i].calls[function].count;
    return point;
}

static AO_t take(volatile AO_t *peak)
{
    AO_t value;
    do
        value = AO_load(peak);
    while (value && !AO_compare_and_swap(peak, value, 0));
    return value;
}

/* Raises `point` to the peaks that came and went since the last sample. A running process's
 * threads are not read at one instant, so their sum may not set a peak of live bytes itself. */
static void add_peaks(struct subject *subject, struct point *point, bool last)
{
    struct record *record = subject->record;
    uint64_t *live_bytes = &point->levels[LIVE_BYTES], peak = subject->peaks[LIVE_BYTES];
    for (size_t i = 0; i < record_threads(record); i++)
        peak = MAX(peak, (uint64_t)record->threads[i].peak_live_bytes);
    if (peak > subject->peaks[LIVE_BYTES] || *live_bytes > peak)
        *live_bytes = last ? MAX(*live_bytes, peak) : peak;
    for (int level = 0; level < LEVELS; level++) {
        const uint64_t recent = take(&record->recent_peak[level]);
        point->levels[level] = MAX(point->levels[level], recent);
        subject->peaks[level] = MAX(subject->peaks[level], point->levels[level]);
    }
}

/* Returns the most that is known to have been resident since the last sample. */
static uint64_t sample_resident(struct subject *subject, bool last)
{
    const struct record *record = subject->record;
    const struct resident now = last ? record->resident_at_exit : resident_of(record->pid);
    const uint64_t ours = AO_load(&record->profiler_bytes);
    if (now.bytes <= ours)
        return subject->resident_bytes;
    subject->resident_bytes = now.bytes - ours;
    const uint64_t most = now.peak_bytes > subject->kernel_peak_bytes ? now.peak_bytes : now.bytes;
    subject->kernel_peak_bytes = MAX(subject->kernel_peak_bytes, now.peak_bytes);
    subject->peak_resident_bytes = MAX(subject->peak_resident_bytes, most - ours);
    return most - ours;
}

void subject_sample(struct subject *subject, double seconds, bool last)
{
    const AO_t surveys = AO_load_acquire(&subject->record->survey_count);
    struct point now = state_now(subject->record, seconds), highest = now;
    highest.surveyed = surveys > subject->surveys_seen;
    subject->surveys_seen = surveys;
    now.surveyed = subject->record->surveyed_at_exit;
    add_peaks(subject, &highest, last);
    highest.resident_bytes = sample_resident(subject, last);
    timeline_add(&subject->timeline, &highest);
    now.resident_bytes = subject->resident_bytes;
    if (last)
        timeline_close(&subject->timeline, &now);
}

bool subject_knows_regions(const struct subject *subject)
{
    const struct survey *fullest = &subject->record->fullest;
    return fullest->unplaced <= fullest->requested &&
           (subject->peaks[MAPPED_BYTES] > 0 || subject->peaks[LIVE_BYTES] == 0);
}

static void set_count(json_t *object, const char *name, uint64_t count)
{
    json_object_set_new(object, name, json_integer(count));
}

static json_t *fullest_json(const struct survey *survey)
{
    const uint64_t mapped = survey->requested + survey->overhead + survey->empty + survey->trailing;
    json_t *fullest =
        json_pack("{sf sf sf}", "utilisation", mapped ? (double)survey->requested / mapped : 0,
                  "mean_fragmentation", survey->mean_fragmentation, "total_fragmentation",
                  survey->total_fragmentation);
    set_count(fullest, "requested_bytes", survey->requested);
    set_count(fullest, "overhead_bytes", survey->overhead);
    set_count(fullest, "empty_bytes", survey->empty);
    set_count(fullest, "trailing_bytes", survey->trailing);
    return fullest;
}

static struct tally allocated_by(const struct thread_record *thread)
{
    struct tally allocated = {-thread->failures - thread->emptied, 0};
    for (int function = 0; function < HEAP_FUNCTIONS; function++) {
        if (function != CALL_FREE && function != CALL_DELETE) {
            allocated.count += thread->calls[function].count;
            allocated.bytes += thread->calls[function].bytes;
        }
    }
    return allocated;
}

static json_t *thread_json(const struct thread_record *thread)
{
    const struct tally allocated = allocated_by(thread), balance = balance_of(thread);
    json_t *object = json_pack("{si}", "tid", thread->tid);
    set_count(object, "allocations", allocated.count);
    set_count(object, "allocated_bytes", allocated.bytes);
    set_count(object, "frees", allocated.count - balance.count);
    set_count(object, "freed_bytes", allocated.bytes - balance.bytes);
    set_count(object, "remote_frees", thread->remote_frees);
    set_count(object, "peak_shared_lines", thread->sharing.peak_lines);
    return object;
}

static void add_threads(json_t *process, const struct record *record)
{
    json_t *threads = json_array(), *calls = json_object();
    uint64_t counts[FUNCTIONS] = {0}, remote_frees = 0, failures = 0;
    for (size_t i = 0; i < record_threads(record); i++) {
        const struct thread_record *thread = &record->threads[i];
        if (thread->tid)
            json_array_append_new(threads, thread_json(thread));
        remote_frees += thread->remote_frees;
        failures += thread->failures;
        for (int function = 0; function < FUNCTIONS; function++)
            counts[function] += thread->calls[function].count;
    }
    for (int function = 0; function < FUNCTIONS; function++)
        json_object_set_new(calls, function_names[function],
                            json_pack("{sI}", "count", (json_int_t)counts[function]));
    set_count(process, "remote_frees", remote_frees);
    set_count(process, "failed_allocations", failures);
    json_object_set_new(process, "calls", calls);
    json_object_set_new(process, "threads", threads);
}

json_t *subject_json(const struct subject *subject)
{
    struct record *record = subject->record;
    const bool regions = subject_knows_regions(subject);
    const struct point *end = &subject->timeline.points[subject->timeline.count - 1];
    record->command[TEXT_BYTES - 1] = record->allocator[TEXT_BYTES - 1] = '\0';
    json_t *process =
        json_pack("{si si so so}", "pid", record->pid, "parent", record->parent, "command",
                  text_value(record->command), "allocator", text_value(record->allocator));
    set_count(process, "peak_live_bytes", subject->peaks[LIVE_BYTES]);
    set_count(process, "peak_live_objects", subject->peaks[LIVE_OBJECTS]);
    set_count(process, "final_live_bytes", end->levels[LIVE_BYTES]);
    set_count(process, "final_live_objects", end->levels[LIVE_OBJECTS]);
    set_count(process, "peak_resident_bytes", subject->peak_resident_bytes);
    set_count(process, "peak_shared_lines", record->peak_shared_lines);
    set_count(process, "profiler_bytes", record->profiler_bytes);
    if (regions) {
        set_count(process, "peak_mapped_bytes", subject->peaks[MAPPED_BYTES]);
        set_count(process, "peak_mapped_regions", subject->peaks[MAPPED_REGIONS]);
    }
    if (regions && record->survey_count > 0)
        json_object_set_new(process, "fullest", fullest_json(&record->fullest));
    add_threads(process, record);
    json_object_set_new(process, "timeline", timeline_json(&subject->timeline, regions));
    return process;
}
