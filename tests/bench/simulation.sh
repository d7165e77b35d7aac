#!/usr/bin/env bash
# Java programs on simulated cores; how well that agrees with real runs; and the simulator's costs.
# docs/simulation.md gives the methods.
set -euo pipefail

usage() {
    echo "usage: ./run bench simulation [--cores=N] [--spmt-OPTION...] [PROGRAM...]" >&2
    echo "       ./run bench simulation agreement [--rounds=N] [PROGRAM...]" >&2
    echo "       ./run bench simulation costs" >&2
    exit 2
}

here=$(dirname "$0")
# shellcheck source=tests/bench/programs.sh
. "$here/programs.sh" "$1"
shift

job=speedups cores=8 rounds=11 options=(-Xint) programs=()
for argument in "$@"; do
    case $argument in
    agreement | costs) job=$argument ;;
    --cores=*) cores=${argument#*=} ;;
    --rounds=*) rounds=${argument#*=} ;;
    --spmt-*) options+=("$argument") ;;
    *)
        [[ -n $(source_of "$argument") ]] || usage
        programs+=("$argument")
        ;;
    esac
done
[[ $rounds =~ ^[1-9][0-9]*$ && $cores =~ ^[1-9][0-9]*$ ]] || usage
((${#programs[@]} > 0)) || mapfile -t programs < <(programs_in programs)

# elapsed OPTION...: runs the program, which must print the same each time, and gives its time.
elapsed() {
    choose "$program"
    "$vm" --spmt-stats="$scratch/stats" "${options[@]}" "$@" "${launch[@]}" >"$scratch/out"
    [[ -f $scratch/$program.out ]] || cp "$scratch/out" "$scratch/$program.out"
    cmp -s "$scratch/out" "$scratch/$program.out" || fail "$program printed something else under $*"
    statistic elapsed_ns
}

speedups() {
    local alone together
    compile "${programs[@]}"
    echo "Simulated, on $cores cores:"
    for program in "${programs[@]}"; do
        alone=$(elapsed --spmt-simulate=1)
        together=$(elapsed --spmt-simulate="$cores")
        echo "$program $alone $together"
    done | awk '
        { printf "%-10s %6.0f ms alone %6.0f ms %6.2fx\n", $1, $2 / 1e6, $3 / 1e6, $2 / $3; fflush() }
        $1 != "Chain" { logs += log($2 / $3); count++ }
        END { if (count) printf "Geometric mean without Chain: %.2fx\n", exp(logs / count) }'
}

agreement() {
    local round off auto estimated alone together
    compile "${programs[@]}"
    echo "One worker     real  simulated (error)  estimated (error)  ms alone: real  simulated"
    for program in "${programs[@]}"; do
        off=0 auto=0 estimated=0
        for ((round = 0; round < rounds; round++)); do
            alone=$(elapsed --spmt=off)
            together=$(elapsed --spmt-workers=1)
            off=$((off + alone)) auto=$((auto + together))
            estimated=$((estimated + together + $(statistic sequential_ns) - $(statistic attached_ns)))
        done
        alone=$(elapsed --spmt-simulate=1)
        together=$(elapsed --spmt-simulate=2)
        echo "$program $off $auto $alone $together $estimated"
    done | awk -v rounds="$rounds" '{
        real = $2 / $3; simulated = $4 / $5; estimated = $6 / $3
        printf "%-12s %5.2fx %9.2fx (%+4.0f%%) %9.2fx (%+4.0f%%) %15.0f %10.0f\n", $1, real,
            simulated, 100 * (simulated / real - 1), estimated, 100 * (estimated / real - 1),
            $2 / rounds / 1e6, $4 / 1e6
        fflush()
    }'
}

parents_costs=(instruction access call native copied_byte collected_byte allocated_byte)
childs_costs=(child_access buffered_access buffered_line watched tracked)

# kernel_time NAME ROUNDS OPTION...: the mean time of that cost's kernel, in a parent or a child.
kernel_time() {
    local name=$1 count=$2
    shift 2
    if [[ " ${childs_costs[*]} " == *" $name "* ]]; then
        "$vm" -Xint --spmt=eager --spmt-stats="$scratch/stats" "$@" -cp "$scratch" Costs "$count" "$name" >/dev/null
        jq --argjson count "$count" '[.sites[] | select(.name | endswith("calls Costs.pause"))
            .committed_ns] | add / $count | floor' "$scratch/stats"
    else
        "$vm" -Xint --spmt=off "$@" -cp "$scratch" Costs "$count" "$name" | cut -d ' ' -f 2
    fi
}

# These kernels are short, so one run that lost its core would spoil a mean.
median_time() {
    for _ in 1 2 3 4 5; do
        kernel_time "$@"
    done | sort -n | sed -n 3p
}

# A kernel's simulated time is linear in its own cost. Two simulated runs give that line, and the
# real run says where on it the cost lies.
costs() {
    local name real count low high known=instruction=1
    "$(configured JAVAC)" -d "$scratch" "$here/simulation/Costs.java"
    "$vm" -Xint --spmt=off -cp "$scratch" Costs "$rounds" "${parents_costs[@]}" >"$scratch/real"
    for _ in {1..41}; do # Now and then a fault takes ten times as long, so this one is a mean.
        kernel_time fresh_byte 1
    done | awk '{ sum += $1 } END { printf "fresh_byte %d\n", sum / NR }' >>"$scratch/real"
    echo "link $(median_time link 1)" >>"$scratch/real"
    for name in "${childs_costs[@]}"; do
        echo "$name $(median_time "$name" 10 --spmt-workers=1)" >>"$scratch/real"
    done
    for name in "${parents_costs[@]:1}" fresh_byte link "${childs_costs[@]}"; do
        known+=,$name=0
    done
    while read -r name real; do
        count=1
        [[ " ${childs_costs[*]} " != *" $name "* ]] || count=10
        low=$(kernel_time "$name" "$count" --spmt-simulate=2 --spmt-costs="$known,$name=1")
        high=$(kernel_time "$name" "$count" --spmt-simulate=2 --spmt-costs="$known,$name=5001")
        ((real > low)) || real=$low
        known+=,$name=$((1 + 5000 * (real - low) / (high - low)))
        echo "${known##*,}"
    done <"$scratch/real"
}

"$job"
