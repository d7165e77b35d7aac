/* What every public header shares. */
#ifndef SPMT_API_H
#define SPMT_API_H

/* Exports a name from its shared library. All other names are hidden. */
#define SPMT_API __attribute__((visibility("default")))

/* For calls of a few nanoseconds, where a jump through the PLT would be a large part. */
#if __has_attribute(noplt)
#define SPMT_HOT_API SPMT_API __attribute__((noplt))
#else
#define SPMT_HOT_API SPMT_API
#endif

#ifdef __cplusplus
#define SPMT_BEGIN_DECLS extern "C" {
#define SPMT_END_DECLS }
#else
#define SPMT_BEGIN_DECLS
#define SPMT_END_DECLS
#endif

SPMT_BEGIN_DECLS

/* The release that the program runs with, as "major.minor.patch". */
SPMT_API const char *spmt_version(void);

SPMT_END_DECLS

#endif
