/* What every public header shares. */
#ifndef SPMT_API_H
#define SPMT_API_H

/* Exports a name from its shared library. All other names are hidden. */
#define SPMT_API __attribute__((visibility("default")))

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
