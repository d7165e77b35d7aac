/* The program's code and constants, which a child keeps from its birth and never checks.
 *
 * They change when a library comes or goes, or if the program unprotects a page and writes to it.
 */
#ifndef NATIVE_IMAGE_H
#define NATIVE_IMAGE_H

#include "libspmt/native/child/state.h"

/* What a thread saw when it last looked. Zeroed to start. */
typedef struct Image {
    uint64_t digest; /* Of the pages that are not as their files have them. */
    long faults;     /* The process's count. */
    uint64_t looks;  /* That have found new faults. */
    bool is_guarded; /* A store to any of its pages would fault. */
} Image;

/* It does nothing if the process has had no fault since the last look, which is then still true. */
void image_look(Image *image);

/* Faults between these two call for no new look. None of the program may run meanwhile, in any
 * thread or handler. */
void image_pause(Image *image);
void image_resume(Image *image);

/* A number that changes with the libraries at once, and with their pages at the next look. */
uint64_t image_version(const Image *image);

/* Adds what a child is to keep of every library. */
void image_describe(Birthright *birthright);

#endif
