/* Switches between stacks on x86-64. See fiber.h. */
    .text

    .macro restore_and_return
    pop %r15
    pop %r14
    pop %r13
    pop %r12
    pop %rbx
    pop %rbp
    ret
    .endm

/* void switch_stack(void **save, void *to) */
    .globl switch_stack
    .hidden switch_stack
    .type switch_stack, @function
switch_stack:
    push %rbp
    push %rbx
    push %r12
    push %r13
    push %r14
    push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    restore_and_return
    .size switch_stack, . - switch_stack

/* The oldest frame of a fiber. It calls %r12, and %rbx points to where the fiber's latest resumer
 * saved its stack. To an unwinder that resumer is the caller, so exceptions and debuggers pass from
 * the one stack to the other. */
    .globl fiber_base
    .hidden fiber_base
    .type fiber_base, @function
fiber_base:
    .cfi_startproc
    /* DW_CFA_def_cfa_expression: *%rbx + 56 */
    .cfi_escape 0x0f, 5, 0x73, 0, 0x06, 0x23, 56
    .cfi_offset %rbp, -16
    .cfi_offset %rbx, -24
    .cfi_offset %r12, -32
    .cfi_offset %r13, -40
    .cfi_offset %r14, -48
    .cfi_offset %r15, -56
    call *%r12
    mov (%rbx), %rsp
    restore_and_return
    .cfi_endproc
    .size fiber_base, . - fiber_base

    .section .note.GNU-stack, "", @progbits
