/* Random programs under random schedules. tests/stackmodel/world.c has the properties. */
#include "tests/stackmodel/world.h"
#include "tests/support/property.h"
#include "tests/support/suite.h"

static char choose_instruction(unsigned function)
{
    const unsigned kind = choose(16);
    const unsigned later = FUNCTIONS - 1 - function;
    if (kind == 15 && function > 0)
        return '!';
    if (kind < 3 || !later)
        return (char)('0' + choose(10));
    return (char)('a' + function + 1 + (kind < 11 ? 0 : choose(later)));
}

static void choose_program(Program *program)
{
    *program = (Program){.stack_bytes = STACK_BYTES - 8 * choose(STACK_BYTES / 8 - 6)};
    narrate("a stack of %zu bytes", program->stack_bytes);
    for (unsigned i = 0; i < FUNCTIONS; i++) {
        Function *const function = &program->functions[i];
        function->frame_bytes = (uint8_t)(16 + 8 * choose(3));
        function->catches = choose(2) || i == 0;
        for (unsigned pc = 0; pc < MOST_INSTRUCTIONS && choose_more(8); pc++)
            function->code[pc] = choose_instruction(i);
        narrate("%c() { %s }, %d bytes%s", 'a' + i, function->code, function->frame_bytes,
                function->catches ? ", catches" : "");
    }
}

/* Aborts and forks are rarer than steps, or no child would get far. */
static bool is_taken(Move move)
{
    static const unsigned one_in[] = {
        [MOVE_STEP] = 1, [MOVE_FORK] = 3, [MOVE_COLLECT] = 32, [MOVE_DISMISS] = 16};
    return choose(one_in[move.kind]) == 0;
}

static const char *any_schedule_keeps_the_rules(void)
{
    Program program;
    Move moves[MOST_MOVES];
    choose_program(&program);
    world_start(&program, MOST_ACTORS - 1);
    for (size_t count; (count = world_moves(moves));) {
        const Move move = moves[choose((uint32_t)count)];
        if (is_taken(move)) {
            narrate("%s", move_text(move));
            world_move(move);
        }
    }
    return world_end();
}

START_TEST(speculation_follows_the_sequential_run)
{
    check_property(any_schedule_keeps_the_rules, 4000);
    for (int fate = 0; fate < SPMT_FATE_COUNT; fate++)
        ck_assert_msg(coverage.fates[fate], "no child met fate %d", fate);
    ck_assert(coverage.pops[SPMT_MET_ELDER_SIBLING] && coverage.pops[SPMT_MET_OWN_CHILD]);
    ck_assert(coverage.eager_forks && coverage.late_forks && coverage.copies_from_garbage);
    ck_assert(coverage.most_depth >= 4 && coverage.most_height >= 4);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("properties", NULL, NULL, TESTS(speculation_follows_the_sequential_run));
}
