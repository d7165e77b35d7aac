/* What a configuration forbids stays forbidden. */
#include <errno.h>
#include <spmt/roots.h>

#include "tests/libspmt/host.h"
#include "tests/support/suite.h"

static volatile AO_t may_fork;

static spmt_stop fork_on_cue(spmt_child *child, Frame **top)
{
    wait_for(&may_fork, 1);
    child_call(child, top, do_nothing);
    return SPMT_STOP_UNSAFE;
}

/* Building a child takes the roots' lock, so holding that keeps a fork half made. */
START_TEST(workers_that_fork_at_once_keep_to_max_children)
{
    host_start((spmt_config){.policy = SPMT_EAGER, .workers = 2, .max_children = 3});
    call(P, fork_on_cue);
    call(P, fork_on_cue);
    wait_for(&P->started, 2);
    spmt_lock_roots(runtime);
    raise_flag(&may_fork);
    for (int turns = 0; turns < 2000 && !AO_load(&P->finished); turns++)
        give_way();
    spmt_unlock_roots(runtime);
    wait_for(&P->finished, 2);
    spmt_abort_children(P->parent, SPMT_DISMISSED);
    ck_assert_uint_eq(statistics().forks, 3);
}
END_TEST

START_TEST(reserved_room_must_be_zero)
{
    const spmt_config bad[] = {
        host_config((spmt_config){.reserved = {[1] = &runtime}}),
        host_config((spmt_config){.host.reserved = {&runtime}}),
    };
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_assert_int_eq(spmt_create(&bad[i], &runtime), SPMT_BAD_CONFIG);

    static char memory[SPMT_REGION_MIN_BYTES];
    ck_assert(
        !spmt_region_create(memory, sizeof memory, &(spmt_region_config){.reserved = {memory}}));
    spmt_region *const region = spmt_region_create(memory, sizeof memory, NULL);
    ck_assert(region && !spmt_zone_open(region, &(spmt_zone_config){.reserved = {[3] = memory}}));
    ck_assert_int_eq(errno, EINVAL);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of(
        "limits", NULL, host_end,
        TESTS(workers_that_fork_at_once_keep_to_max_children, reserved_room_must_be_zero));
}
