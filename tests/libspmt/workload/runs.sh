#!/bin/sh
# spmt-workload's runs, real and simulated. Only virtual time is ever asserted on.
# shellcheck disable=SC2317,SC2016 # `check` calls the functions, and jq has variables of its own.
# shellcheck source=tests/libspmt/workload/helpers.sh
. "$SOURCE_DIR/tests/libspmt/workload/helpers.sh"
libraries=$BUILD_DIR/tests/libspmt/workload/.libs

# simulated EXPRESSION ARGUMENT...: what a simulated run's statistics must show.
simulated() {
    expression=$1
    shift
    workload --simulate --stats=stats.json "$@" >out && holds stats.json "$expression"
}

# speedup_is CONDITION ARGUMENT...: these runs are too short to pay for building their children.
speedup_is() {
    condition=$1
    shift
    workload --simulate --costs=build=0 "$@" >out &&
        awk "\$1 == \"speedup\" { print; found = \$2 $condition } END { exit !found }" out
}

agrees_everywhere() {
    set -- "$1" --grain=1us --conflict=10% --calls=12
    workload "$@" | grep '^result' >expected || return
    for policy in auto eager stress; do
        for how in "--workers=2 --pin=yes" "--simulate --workers=5"; do
            # shellcheck disable=SC2086
            workload "$@" --policy=$policy $how >out &&
                grep '^result' out | cmp - expected || return
        done
    done
}

for name in loop linear tree mixed deep-abort producer-consumer parents predict; do
    check "$name gives one result under every policy, real or simulated" agrees_everywhere $name
done

survives_stress() {
    for seed in 1 2 3 4 5 6; do
        simulated '.commits > 0 and .aborts > 0' mixed --policy=stress --workers="$seed" \
            --seed="$seed" --grain=1us --conflict=20% --reads=9 --writes=5 || return
    done
}

notices_a_wrong_result() {
    LD_PRELOAD=$libraries/garble.so ASAN_OPTIONS=verify_asan_link_order=0 workload loop --simulate
    [ $? = 1 ]
}

repeats_exactly() {
    for run in 1 2; do
        workload mixed --simulate --workers=6 --conflict=5% --trace="$run.json" >"$run.out" || return
    done
    cmp 1.json 2.json && cmp 1.out 2.out
}

seed_matters() {
    [ "$(workload loop --calls=9 --seed=1 | head -1)" != "$(workload loop --calls=9 --seed=2 | head -1)" ]
}

check "random forks and aborts change no result" survives_stress
check "a wrong result gives exit status 1" notices_a_wrong_result
check "a simulation repeats to the nanosecond" repeats_exactly
check "the seed changes the data" seed_matters
check "real workers commit children" sh -c "'$BUILD_DIR/spmt-workload' loop --policy=eager \
    --grain=1ms --calls=200 | grep -v ' 0 committed' | grep committed"

check "a coarse loop reaches 24x on 32 simulated cores" \
    speedup_is '>= 24' loop --grain=100us --calls=800 --workers=31
check "a loop of short calls scales too" speedup_is '>= 5' loop --grain=10us --calls=2000 --workers=7
check "a few conflicts do not stop it" speedup_is '>= 4' loop --conflict=2% --workers=7
check "calls of 1 us are chunked for many workers" \
    speedup_is '>= 16' loop --grain=1us --calls=200000 --workers=31
check "hops are charged, and bound a loop whose frame keeps no stride" \
    speedup_is '> 3 && $2 < 5' loop --grain=1us --calls=50000 --workers=31 --predictor=last \
    --costs=hop=200ns
check "a conflict costs one chunk, and later ones are kept" \
    simulated '.conflicts > 10 and .aborts_by_cause.orphaned < .conflicts' \
    loop --grain=100us --conflict=2% --calls=2000 --workers=31
check "a hopeless loop loses under 3%" \
    speedup_is '>= 0.97' loop --grain=5us --conflict=100% --calls=20000
check "64 workers can be simulated" speedup_is '>= 16' loop --grain=100us --calls=200 --workers=64
check "one worker gives at most 2x" speedup_is '> 1.8 && $2 <= 2' loop --grain=100us --calls=200
check "a chain of dependences gains nothing" speedup_is '<= 1.01' loop --conflict=100% --workers=3
check "a new child costs more than a recycled one" \
    speedup_is '< 1' linear --costs=build=10ms --depth=20
check "costs are charged" speedup_is '< 1' loop --policy=eager --costs=fork=30us --calls=100

check "linear recursion nests out of order" \
    simulated '.commits > 50 and .stops_by_cause.elder_sibling > 0' linear --policy=eager
check "a deep abort takes a chain of descendants" \
    simulated '.aborts_by_cause.orphaned >= 10 * .conflicts and .conflicts > 0' deep-abort
check "the parent does not chase a chain that it aborts" \
    simulated '.conflicts > 0 and .aborts_by_cause.orphaned <= 4 * .conflicts' \
    loop --policy=eager --conflict=10% --calls=200 --costs=stop=5us
check "eager recovers a site although its worker wakes slowly" \
    simulated '.commits > 1000' loop --policy=eager --grain=3us --calls=2000 --costs=wake=100us
check "workers produce the children that the parent consumes" \
    simulated '.nested_forks > 0.9 * .forks' producer-consumer --calls=10 --costs=build=0
check "--max-depth=1 forbids in-order nesting" \
    simulated '.commits > 0 and .nested_forks == 0' loop --policy=eager --max-depth=1 --calls=50
check "--max-height=1 forbids out-of-order nesting" \
    simulated '.forks > 0 and .stops_by_cause.elder_sibling == 0' linear --policy=eager --max-height=1
check "a read set beyond the buffer stops children" \
    simulated '.stops_by_cause.buffer_full > 0' loop --reads=99 --buffer-lines=50 --calls=50
check "so does a write set" \
    simulated '.stops_by_cause.buffer_full > 0' loop --writes=99 --buffer-lines=50 --calls=50
check "the pool can be refilled under a lock" simulated '.commits > 0' parents --refill=lock --calls=20

# The sites return a constant, a stride, a cycle and a function of the arguments.
right='[.sites[] | .right_predictions > 200]'
check "the hybrid learns every pattern" simulated "$right == [true, true, true, true]" predict \
    --workers=3 --grain=5us
for kind in 'last true, false, false, false' 'stride true, true, false, false' \
    'two-delta true, true, false, false' 'context true, false, true, false' \
    'memo true, false, false, true'; do
    check "the ${kind%% *} predictor alone learns its own patterns" \
        simulated "$right == [${kind#* }]" predict --predictor="${kind%% *}" --grain=5us
done
check "unpredictable results are mispredicted" simulated '.commits == 0 and .mispredictions > 0' \
    loop --predictor=hybrid --predictability=0% --policy=eager --calls=200

check "a plugged-in predictor answers" \
    simulated '.sites[0] | .right_predictions > 100 and .right_by_predictor.plugin > 100' \
    predict --plugin="$libraries/plugin.so" --predictor=plugin --grain=5us
for policy in auto eager; do
    check "a plugged-in policy decides, with the offers of $policy" \
        simulated '.commits > 40 and .nested_forks == 0' \
        loop --calls=100 --workers=3 --policy=$policy --plugin="$libraries/plugin.so"
done

# shellcheck disable=SC2030 # Each change is meant for its own subshell.
lists_parameters() {
    workload --parameters >out && [ "$(wc -l <out)" -le 32 ] && grep '^exploration  *1.5% ' out &&
        (export SPMT_PARAMETERS=exploration=7% && workload --parameters) | grep '^exploration  *7% '
}

# shellcheck disable=SC2031
obeys_parameters() (
    export SPMT_PARAMETERS=longest_chunk=40us
    simulated '.commits > 400' loop --grain=2us --calls=20000 || return
    export SPMT_PARAMETERS=longest_chunk=40
    ! workload loop 2>out && grep 'longest_chunk takes a value from' out
)

check "the parameters are listed, with the values in force" lists_parameters
check "a parameter takes effect, and a wrong one is explained" obeys_parameters

sweeps() {
    workload loop --simulate --calls=200 --sweep=sweep.html | grep '^break-even' &&
        data_of sweep.html >sweep.json &&
        holds sweep.json '.simulated and (.curves | length) == 4 and
            (.curves[0] | .break_even_ns as $even | $even > 0 and
                all(.points[] | select(.[0] >= $even); .[1] > 1)) and
            .curves[0].points[-1][1] > .curves[3].points[-1][1]'
}

measured_costs_can_be_used() {
    workload loop --calls=10 --simulate "$(workload --measure-costs | grep '^--costs=fork=')"
}

check "a sweep gives curves and a break-even grain" sweeps
if [ "$(nproc)" -ge 2 ]; then
    check "measured costs can be simulated" measured_costs_can_be_used
else
    skip "measured costs can be simulated" "one core"
fi
finish
