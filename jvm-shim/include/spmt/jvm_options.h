/* The --spmt options, for any VM's command line, and the files that they ask for. One thread at a
 * time. Each function that can fail gives NULL, or else a complaint that is good until the next. */
#ifndef SPMT_JVM_OPTIONS_H
#define SPMT_JVM_OPTIONS_H

#include <stdio.h>

#include <spmt/jvm.h>

SPMT_BEGIN_DECLS

enum { SPMT_JVM_OUTPUTS = 3 };

/* It starts as zero, which is --spmt=auto. */
typedef struct spmt_jvm_options {
    spmt_config runtime; /* All but its `host`. */
    bool is_off, has_no_workers;
    bool has_no_loops, has_no_chunks; /* These two are the VM's to honour. */
    bool explains;

    /* The rest is the shim's. */
    const char *paths[SPMT_JVM_OUTPUTS];
    FILE *files[SPMT_JVM_OUTPUTS];
    void (*plug_in)(spmt_config *config);
    char complaint[512];
    void *reserved[8];
} spmt_jvm_options;

/* Takes one argument that starts with --spmt, and that must outlive the options. */
SPMT_API const char *spmt_jvm_read_option(spmt_jvm_options *options, const char *argument);

/* The lines of --help for them. */
SPMT_API const char *spmt_jvm_option_help(void);

/* Opens the files, so that a bad path costs no run, and creates the shim. Of `config.runtime` only
 * the host is used. `*jvm` is NULL if there is nothing to do, or if memory is short: the program
 * then runs alone. */
SPMT_API const char *spmt_jvm_start(spmt_jvm_options *options, const spmt_jvm_config *config,
                                    spmt_jvm **jvm);

typedef enum spmt_jvm_pace {
    SPMT_JVM_POLL,
    SPMT_JVM_SKIP_POLL,
    SPMT_JVM_POLL_AND_COLLECT
} spmt_jvm_pace;

/* What a parent should do at a poll that is due. Only --spmt=stress gives anything but the first:
 * it collects now and then, and rests ever longer so that a long program ends. Any parent may ask.
 */
SPMT_API spmt_jvm_pace spmt_jvm_pace_poll(const spmt_jvm_options *options);

/* Call once, as the program ends. `jvm` may be NULL. `title` names the run, in UTF-8. */
SPMT_API const char *spmt_jvm_write_files(spmt_jvm_options *options, const spmt_jvm *jvm,
                                          const char *title);

SPMT_END_DECLS

#endif
