/* What this host knows of x86-64, apart from switch.S and the barriers for vectors. */
#ifndef NATIVE_MACHINE_H
#define NATIVE_MACHINE_H

#include <stdint.h>
#include <ucontext.h>
#include <xmmintrin.h>

enum { FLOAT_FLAGS = 0x3f };

/* Rounding, traps and the like, of both floating-point units. */
static inline uint64_t float_mode(void)
{
    uint16_t x87;
    __asm__ volatile("fnstcw %0" : "=m"(x87));
    return (uint64_t)x87 << 32 | (_mm_getcsr() & ~(unsigned)FLOAT_FLAGS);
}

/* Also clears the flags, and whatever a child that was killed left behind. */
static inline void set_float_mode(uint64_t mode)
{
    const uint16_t x87 = (uint16_t)(mode >> 32);
    __asm__ volatile("fninit; fldcw %0" : : "m"(x87));
    _mm_setcsr((unsigned)mode);
}

/* The exceptions raised so far, as fetestexcept() would give them. */
static inline unsigned float_flags(void)
{
    uint16_t x87;
    __asm__ volatile("fnstsw %0" : "=m"(x87));
    return (x87 | _mm_getcsr()) & FLOAT_FLAGS;
}

static inline void raise_float_flags(unsigned flags)
{
    if (flags & ~_mm_getcsr())
        _mm_setcsr(_mm_getcsr() | flags);
}

/* GCC will not use this instruction unless told to, though any x86-64 at least ignores it. */
static inline void prefetch_to_write(const void *address)
{
    __asm__("prefetchw (%0)" : : "r"(address));
}

/* Makes a signal handler's return call `function`, well below `stack`. */
static inline void divert(ucontext_t *context, void (*function)(void), const void *stack)
{
    context->uc_mcontext.gregs[REG_RIP] = (greg_t)function;
    context->uc_mcontext.gregs[REG_RSP] = (greg_t)((((uintptr_t)stack - 512) & ~(uintptr_t)15) - 8);
}

/* switch.S */

void switch_stack(void **save, void *to);
void fiber_base(void);

/* Lays out below `top` what makes a switch call `function`. Its return switches to `*resumer`. */
static inline void *prepare_stack(void *top, void (*function)(void), void **resumer)
{
    enum { R15, R14, R13, R12, RBX, RBP, RETURN_ADDRESS, WORDS };
    void **const saved = (void **)top - WORDS;
    saved[R12] = (void *)function;
    saved[RBX] = (void *)resumer;
    saved[RBP] = 0;
    saved[RETURN_ADDRESS] = (void *)fiber_base;
    return saved;
}

#endif
