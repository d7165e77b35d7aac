/* The shape of bytecode: its opcodes, operands and jumps. */
#include "model/bytecode.h"

static uint32_t switch_start(uint32_t bci)
{
    return (bci + 4) & ~3U;
}

static int64_t case_count(const Method *method, uint32_t bci)
{
    const uint8_t *const operands = method->bytecode + switch_start(bci);
    if (method->bytecode[bci] == JVM_OPC_lookupswitch)
        return read_s4(operands + 4);
    return (int64_t)read_s4(operands + 8) - read_s4(operands + 4) + 1;
}

static int64_t switch_length(const Method *method, uint32_t bci)
{
    const bool is_table = method->bytecode[bci] == JVM_OPC_tableswitch;
    const int64_t cases_start = switch_start(bci) + (is_table ? 12 : 8);
    if (cases_start > method->bytecode_length || case_count(method, bci) < is_table)
        return 0;
    return cases_start + case_count(method, bci) * (is_table ? 4 : 8) - bci;
}

uint32_t bytecode_length(const Method *method, uint32_t bci)
{
    static const uint8_t lengths[JVM_OPC_MAX + 1] = JVM_OPCODE_LENGTH_INITIALIZER;
    const uint8_t opcode = method->bytecode[bci];
    const uint32_t left = method->bytecode_length - bci;
    int64_t length = 0;
    if (opcode == JVM_OPC_tableswitch || opcode == JVM_OPC_lookupswitch)
        length = switch_length(method, bci);
    else if (opcode == JVM_OPC_wide)
        length = left > 1 && method->bytecode[bci + 1] == JVM_OPC_iinc ? 6 : 4;
    else if (opcode <= JVM_OPC_MAX)
        length = lengths[opcode];
    return length <= left ? (uint32_t)length : 0;
}

uint8_t bytecode_plain_opcode(const Method *method, uint32_t bci, unsigned *local)
{
    const uint8_t *const bytes = method->bytecode + bci;
    const bool is_load = *bytes >= JVM_OPC_iload_0 && *bytes <= JVM_OPC_aload_3;
    if (is_load || (*bytes >= JVM_OPC_istore_0 && *bytes <= JVM_OPC_astore_3)) {
        const unsigned form = *bytes - (is_load ? JVM_OPC_iload_0 : JVM_OPC_istore_0);
        *local = form % 4;
        return (uint8_t)((is_load ? JVM_OPC_iload : JVM_OPC_istore) + form / 4);
    }
    const bool is_wide = *bytes == JVM_OPC_wide;
    *local = is_wide ? read_u2(bytes + 2) : bci + 1 < method->bytecode_length ? bytes[1] : 0;
    return bytes[is_wide];
}

bool bytecode_falls_through(const Method *method, uint32_t bci)
{
    switch (method->bytecode[bci]) {
    case JVM_OPC_goto:
    case JVM_OPC_goto_w:
    case JVM_OPC_ret ... JVM_OPC_return:
    case JVM_OPC_athrow:
        return false;
    default:
        return true;
    }
}

uint32_t bytecode_target_count(const Method *method, uint32_t bci)
{
    switch (method->bytecode[bci]) {
    case JVM_OPC_ifeq ... JVM_OPC_jsr:
    case JVM_OPC_ifnull ... JVM_OPC_jsr_w:
        return 1;
    case JVM_OPC_tableswitch:
    case JVM_OPC_lookupswitch:
        return 1 + (uint32_t)case_count(method, bci);
    default:
        return 0;
    }
}

uint32_t bytecode_target(const Method *method, uint32_t bci, uint32_t number)
{
    const uint8_t *const bytes = method->bytecode;
    switch (bytes[bci]) {
    case JVM_OPC_tableswitch:
        return bci + (uint32_t)read_s4(bytes + switch_start(bci) + (number ? 8 + 4 * number : 0));
    case JVM_OPC_lookupswitch:
        return bci + (uint32_t)read_s4(bytes + switch_start(bci) + (number ? 4 + 8 * number : 0));
    case JVM_OPC_goto_w:
    case JVM_OPC_jsr_w:
        return bci + (uint32_t)read_s4(bytes + bci + 1);
    default:
        return bci + (uint32_t)(int16_t)read_u2(bytes + bci + 1);
    }
}

int32_t bytecode_key(const Method *method, uint32_t bci, uint32_t number)
{
    const uint8_t *const operands = method->bytecode + switch_start(bci);
    if (method->bytecode[bci] == JVM_OPC_lookupswitch)
        return read_s4(operands + (size_t)8 * number);
    return read_s4(operands + 4) + (int32_t)number - 1;
}
