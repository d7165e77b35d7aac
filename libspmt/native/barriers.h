/* The part of GCC's transactional ABI that the library also calls itself. */
#ifndef NATIVE_BARRIERS_H
#define NATIVE_BARRIERS_H

#include <spmt/api.h>
#include <stddef.h>
#include <stdint.h>

/* Only compiled twins call these, so most have no declaration. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#define ITM SPMT_API

ITM uint64_t _ITM_RU8(const void *address);
ITM double _ITM_RD(const void *address);
ITM void _ITM_WU8(void *address, uint64_t value);
ITM void _ITM_WD(void *address, double value);
ITM void *_ITM_memsetW(void *to, int byte, size_t bytes);

/* Calls function(address) once the child is committed; in a parent, at once. */
void release_at_commit(void (*function)(void *address), void *address);

#endif
