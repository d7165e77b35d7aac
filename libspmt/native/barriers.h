/* The part of GCC's transactional ABI that the library also calls itself. */
#ifndef NATIVE_BARRIERS_H
#define NATIVE_BARRIERS_H

#include <stddef.h>
#include <stdint.h>

#include "libspmt/native/itm.h"

ITM uint64_t _ITM_RU8(const void *address);
ITM double _ITM_RD(const void *address);
ITM void _ITM_WU8(void *address, uint64_t value);
ITM void _ITM_WD(void *address, double value);
ITM void *_ITM_memsetW(void *to, int byte, size_t bytes);

#endif
