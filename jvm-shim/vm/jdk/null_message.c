/* Finds the instruction that pushed the null, by running the method on the places where its
 * operands came from, and words that as `java` does. */
#include "jdk/null_message.h"

#include <stdlib.h>

#include "base/descriptor.h"
#include "base/symbol.h"
#include "model/bytecode.h"

enum { UNKNOWN = UINT16_MAX, DETAIL = 5, TRACKED_LOCALS = 64 };

/* Before an instruction. */
typedef struct State {
    uint64_t written; /* The locals that may have been stored to. */
    int depth;
    uint16_t sources[]; /* For each word of the operand stack, the bci that pushed it. */
} State;

typedef struct Analysis {
    const Method *method;
    State **states;
    bool has_grown;
    Buffer *text;
} Analysis;

/* For each opcode, the words that it pops and those that it pushes, unless a descriptor says. */
/* clang-format off */
static const char effects[] =
    "00 01 01 01 01 01 01 01 01 02 02 01 01 01 02 02 01 01 01 01 02 " /* nop and the constants */
    "01 02 01 02 01 01 01 01 01 02 02 02 02 01 01 01 01 02 02 02 02 01 01 01 01 " /* loads */
    "21 22 21 22 21 21 21 21 " /* array loads */
    "10 20 10 20 10 10 10 10 10 20 20 20 20 10 10 10 10 20 20 20 20 10 10 10 10 " /* stores */
    "30 40 30 40 30 30 30 30 " /* array stores */
    "10 20 12 23 34 24 35 46 22 " /* pop to swap */
    "21 42 21 42 21 42 21 42 21 42 21 42 21 42 21 42 21 42 21 42 11 22 11 22 " /* add to neg */
    "21 32 21 32 21 32 21 42 21 42 21 42 00 " /* shifts, and to xor, iinc */
    "12 11 12 21 21 22 11 12 12 21 22 21 11 11 11 " /* conversions */
    "41 21 21 41 41 10 10 10 10 10 10 20 20 20 20 20 20 20 20 " /* comparisons and ifs */
    "00 01 00 10 10 10 20 10 20 10 00 " /* goto to return */
    "00 00 00 00 00 00 00 00 00 " /* fields and calls */
    "01 11 11 11 10 11 11 10 10 00 00 10 10 00 01 "; /* new to jsr_w */
/* clang-format on */

static MemberName member_at(const Method *method, uint32_t bci)
{
    MemberName member = {0};
    constant_member_name(method->class, read_u2(method->bytecode + bci + 1), &member);
    return member;
}

static int parameter_words(const char *descriptor)
{
    int words = 0;
    FOR_EACH_PARAMETER(type, descriptor)
    words += (int)spmt_jvm_words(*type);
    return words;
}

static void find_effect(const Method *method, uint32_t bci, uint8_t opcode, int *pops, int *pushes)
{
    *pops = effects[3 * opcode] - '0';
    *pushes = effects[3 * opcode + 1] - '0';
    if (opcode >= JVM_OPC_getstatic && opcode <= JVM_OPC_putfield) {
        const bool is_get = opcode == JVM_OPC_getstatic || opcode == JVM_OPC_getfield;
        *pops = opcode >= JVM_OPC_getfield;
        *(is_get ? pushes : pops) += (int)spmt_jvm_words(*member_at(method, bci).descriptor);
    } else if (opcode >= JVM_OPC_invokevirtual && opcode <= JVM_OPC_invokedynamic) {
        const char *const descriptor = member_at(method, bci).descriptor;
        *pops = parameter_words(descriptor) +
                (opcode != JVM_OPC_invokestatic && opcode != JVM_OPC_invokedynamic);
        *pushes = (int)spmt_jvm_words(*descriptor_result(descriptor));
    } else if (opcode == JVM_OPC_multianewarray) {
        *pops = method->bytecode[bci + 3];
        *pushes = 1;
    }
}

static size_t state_size(int depth)
{
    return sizeof(State) + depth * sizeof(uint16_t);
}

static void flow(Analysis *analysis, const State *state, uint32_t bci)
{
    State *known = analysis->states[bci];
    if (!known && (known = analysis->states[bci] = malloc(state_size(state->depth)))) {
        memcpy(known, state, state_size(state->depth));
        analysis->has_grown = true;
    }
    for (int i = 0; known && i < known->depth && i < state->depth; i++)
        if (known->sources[i] != state->sources[i])
            known->sources[i] = UNKNOWN;
    if (known)
        known->written |= state->written;
}

static void execute(const Method *method, uint32_t bci, State *state)
{
    /* For dup to swap: which of the words popped each word pushed is. */
    static const char *const shuffles[] = {"00", "101", "2012", "0101", "12012", "230123", "10"};
    unsigned local;
    int pops, pushes;
    const uint8_t opcode = bytecode_plain_opcode(method, bci, &local);
    find_effect(method, bci, opcode, &pops, &pushes);
    if (opcode == JVM_OPC_checkcast || pops > state->depth)
        return;
    if (opcode >= JVM_OPC_istore && opcode <= JVM_OPC_astore && local < TRACKED_LOCALS)
        state->written |= (pops == 2 ? UINT64_C(3) : 1) << local;
    uint16_t *const words = &state->sources[state->depth - pops], pushed[6];
    for (int i = 0; i < pushes; i++)
        pushed[i] = opcode >= JVM_OPC_dup && opcode <= JVM_OPC_swap
                        ? words[shuffles[opcode - JVM_OPC_dup][i] - '0']
                        : bci;
    memcpy(words, pushed, pushes * sizeof *words);
    state->depth += pushes - pops;
}

static void step(Analysis *analysis, uint32_t bci, State *state)
{
    const Method *const method = analysis->method;
    const uint32_t next = bci + bytecode_length(method, bci);
    memcpy(state, analysis->states[bci], state_size(analysis->states[bci]->depth));
    execute(method, bci, state);
    for (uint32_t i = 0; i < bytecode_target_count(method, bci); i++)
        flow(analysis, state, bytecode_target(method, bci, i));
    if (bytecode_falls_through(method, bci) && next < method->bytecode_length)
        flow(analysis, state, next);
}

/* Stops as soon as it comes to `goal`, knowing a way there. */
static void analyse(Analysis *analysis, uint32_t goal, State *state)
{
    const Method *const method = analysis->method;
    flow(analysis, state, 0);
    state->sources[state->depth++] = UNKNOWN;
    for (unsigned i = 0; i < method->handler_count; i++)
        flow(analysis, state, method->handlers[i].target);
    while (analysis->has_grown) {
        analysis->has_grown = false;
        for (uint32_t bci = 0; bci < method->bytecode_length; bci += bytecode_length(method, bci)) {
            if (analysis->states[bci] && bci == goal)
                return;
            if (analysis->states[bci])
                step(analysis, bci, state);
        }
    }
}

/* Wording. */

static const char *short_class_name(const char *name)
{
    name = symbol_replacing(name, '/', '.');
    const bool is_common = name == SYMBOL("java.lang.Object") || name == SYMBOL("java.lang.String");
    return is_common ? strrchr(name, '.') + 1 : name;
}

static void print_method(Buffer *text, MemberName member)
{
    static const char package[] = "java.lang.";
    buffer_print(text, "%s.%s(", short_class_name(member.class_name), member.name);
    FOR_EACH_PARAMETER(type, member.descriptor)
    {
        const char *name = type_source_name(type);
        if (strstr(name, "java.lang.Object") == name || strstr(name, "java.lang.String") == name)
            name += strlen(package);
        buffer_print(text, "%s%s", type == member.descriptor + 1 ? "" : ", ", name);
    }
    buffer_print(text, ")");
}

static void print_local(const Analysis *analysis, uint32_t bci, unsigned local, const State *use)
{
    const Method *const method = analysis->method;
    const uint8_t *const table =
        attribute_find(method->class, method_code_attributes(method), "LocalVariableTable");
    for (size_t row = 0; row < 5 * (size_t)list_length(table); row += 5) {
        if (list_item(table, row + 4) == local &&
            bci - list_item(table, row) <= list_item(table, row + 1)) {
            buffer_print(analysis->text, "%s",
                         constant_utf8(method->class, list_item(table, row + 2)));
            return;
        }
    }
    const bool is_as_passed = local < TRACKED_LOCALS && !(use->written >> local & 1);
    unsigned word = !(method->access & ACC_STATIC), number = 1;
    if (is_as_passed && local < word) {
        buffer_print(analysis->text, "this");
        return;
    }
    FOR_EACH_PARAMETER(type, method->descriptor)
    {
        if (is_as_passed && local < (word += spmt_jvm_words(*type))) {
            buffer_print(analysis->text, "<parameter%u>", number);
            return;
        }
        number++;
    }
    buffer_print(analysis->text, "<local%u>", local);
}

/* Of the word that is `below` the top before an instruction. */
static uint32_t source_of(const Analysis *analysis, uint32_t bci, int below)
{
    const State *const state = analysis->states[bci];
    return state && below < state->depth ? state->sources[state->depth - 1 - below] : UNKNOWN;
}

static bool is_call(uint8_t opcode)
{
    return opcode >= JVM_OPC_invokevirtual && opcode <= JVM_OPC_invokeinterface;
}

static bool print_operand(const Analysis *analysis, uint32_t user, int below, int detail)
{
    const uint32_t bci = source_of(analysis, user, below);
    if (detail == 0 || bci == UNKNOWN)
        return false;
    Buffer *const text = analysis->text;
    const uint8_t *const bytes = analysis->method->bytecode + bci;
    unsigned local;
    const uint8_t opcode = bytecode_plain_opcode(analysis->method, bci, &local);
    if (opcode == JVM_OPC_iload || opcode == JVM_OPC_aload) {
        print_local(analysis, bci, local, analysis->states[user]);
    } else if (opcode == JVM_OPC_aconst_null) {
        buffer_print(text, "null");
    } else if (opcode >= JVM_OPC_iconst_m1 && opcode <= JVM_OPC_iconst_5) {
        buffer_print(text, "%d", opcode - JVM_OPC_iconst_0);
    } else if (opcode == JVM_OPC_bipush || opcode == JVM_OPC_sipush) {
        buffer_print(text, "%d",
                     opcode == JVM_OPC_bipush ? (int8_t)bytes[1] : (int16_t)read_u2(bytes + 1));
    } else if (opcode == JVM_OPC_iaload || opcode == JVM_OPC_aaload) {
        buffer_print(text, print_operand(analysis, bci, 1, detail - 1) ? "[" : "...[");
        buffer_print(text, print_operand(analysis, bci, 0, detail) ? "]" : "...]");
    } else if (opcode == JVM_OPC_getstatic) {
        const MemberName field = member_at(analysis->method, bci);
        buffer_print(text, "%s.%s", short_class_name(field.class_name), field.name);
    } else if (opcode == JVM_OPC_getfield) {
        buffer_print(text, print_operand(analysis, bci, 0, detail - 1) ? ".%s" : "%s",
                     member_at(analysis->method, bci).name);
    } else if (is_call(opcode)) {
        print_method(text, member_at(analysis->method, bci));
    } else {
        return false;
    }
    return true;
}

static bool print_action(Buffer *text, const Method *method, uint32_t bci)
{
    static const char *const arrays[] = {"int",    "long",         "float", "double",
                                         "object", "byte/boolean", "char",  "short"};
    const uint8_t opcode = method->bytecode[bci];
    if (opcode >= JVM_OPC_iaload && opcode <= JVM_OPC_saload) {
        buffer_print(text, "Cannot load from %s array", arrays[opcode - JVM_OPC_iaload]);
    } else if (opcode >= JVM_OPC_iastore && opcode <= JVM_OPC_sastore) {
        buffer_print(text, "Cannot store to %s array", arrays[opcode - JVM_OPC_iastore]);
    } else if (opcode == JVM_OPC_getfield || opcode == JVM_OPC_putfield) {
        buffer_print(text, "Cannot %s field \"%s\"", opcode == JVM_OPC_getfield ? "read" : "assign",
                     member_at(method, bci).name);
    } else if (opcode == JVM_OPC_monitorenter || opcode == JVM_OPC_monitorexit) {
        buffer_print(text, "Cannot %s synchronized block",
                     opcode == JVM_OPC_monitorenter ? "enter" : "exit");
    } else if (opcode == JVM_OPC_arraylength || opcode == JVM_OPC_athrow) {
        buffer_print(text, "Cannot %s",
                     opcode == JVM_OPC_athrow ? "throw exception" : "read the array length");
    } else if (is_call(opcode) && opcode != JVM_OPC_invokestatic &&
               *member_at(method, bci).name != '<') {
        buffer_print(text, "Cannot invoke \"");
        print_method(text, member_at(method, bci));
        buffer_print(text, "\"");
    } else {
        return false;
    }
    return true;
}

/* The null is always the deepest word that the instruction pops. */
static void print_cause(const Analysis *analysis, uint32_t bci)
{
    int pops, pushes;
    find_effect(analysis->method, bci, analysis->method->bytecode[bci], &pops, &pushes);
    const uint32_t source = source_of(analysis, bci, pops - 1);
    Buffer operand = {0};
    if (print_operand(&(Analysis){analysis->method, analysis->states, false, &operand}, bci,
                      pops - 1, DETAIL))
        buffer_print(analysis->text, " because %s\"%s\" is null",
                     is_call(analysis->method->bytecode[source]) ? "the return value of " : "",
                     operand.bytes);
    buffer_free(&operand);
}

bool null_message(Buffer *text, const Method *method, uint32_t bci)
{
    if (!method->bytecode || method->native || !print_action(text, method, bci))
        return false;
    Analysis analysis = {method, calloc(method->bytecode_length, sizeof(State *)), false, text};
    State *const state = calloc(1, state_size(method->max_stack + 1));
    if (analysis.states && state) {
        analyse(&analysis, bci, state);
        print_cause(&analysis, bci);
        for (uint32_t i = 0; i < method->bytecode_length; i++)
            free(analysis.states[i]);
    }
    free(analysis.states);
    free(state);
    return true;
}
