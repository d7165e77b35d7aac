#!/usr/bin/env bash
# Plants each bug of bugs.sh in a copy of the source, and expects its tests to fail.
# usage: plant.sh BUILD_FOLDER [PATTERN]
set -euo pipefail

original=$(cd "$(dirname "$0")/../.." && pwd)
build=$1
work=$build/planted
pattern=${2-}
export SOURCE_DIR=$work/source CC=${CC:-cc} CK_DEFAULT_TIMEOUT=60
searched=(alloc stackmodel libspmt jvm-shim tests/libspmt/handshake.pml)
caught=0 failed=0
declare -A known_to_pass

copy_source() {
    rm -rf "$work"
    mkdir -p "$SOURCE_DIR"
    cp -R "$original"/{alloc,stackmodel,libspmt,jvm-shim,tests} "$SOURCE_DIR"
}

# Replaces the one place that has this text, in whichever file and however it is wrapped. Prints the
# file's name, and leaves its old contents in NAME.sound.
replace() {
    (cd "$SOURCE_DIR" && find "${searched[@]}" -name '*.[ch]' -o -name '*.pml') |
        OLD=$1 NEW=$2 perl -e '
            my $old = join "\\s*", map quotemeta, split " ", $ENV{OLD};
            my (@places, %text);
            for my $name (map { chomp; "$ENV{SOURCE_DIR}/$_" } <STDIN>) {
                open my $in, "<", $name or die "$name: $!\n";
                $text{$name} = do { local $/; <$in> };
                push @places, $name while $text{$name} =~ /$old/g;
            }
            @places == 1 or die "its text is in " . @places . " places, not in one\n";
            my $name = $places[0];
            rename $name, "$name.sound" and open my $out, ">", $name or die "$name: $!\n";
            print $out $text{$name} =~ s/$old/$ENV{NEW}/r;
            print $name'
}

# A test is a script, a program, or thread:PROGRAM to run it under ThreadSanitizer.
folder_of() {
    case $1 in
    *.sh) echo "$SOURCE_DIR" ;;
    thread:*) echo "$work/thread" ;;
    *) echo "$work/plain" ;;
    esac
}

builds() {
    local flags=-Og
    [[ $1 != thread:* ]] || flags+=" -fsanitize=thread"
    [[ $1 == *.sh ]] || make -s -C "$build" -j"$(nproc)" -f "$original/tests/support/rebuild.mk" \
        FROM="$SOURCE_DIR" TO="$(folder_of "$1")" FLAGS="$flags" PROGRAMS="tests/${1#*:}" rebuilt \
        >"$work/log" 2>&1
}

passes() {
    TSAN_OPTIONS=halt_on_error=1 setarch -R "$(folder_of "$1")/tests/${1#*:}" >"$work/log" 2>&1
}

report_failure() {
    echo "FAILED  $*"
    ((++failed))
}

# bug NAME TESTS OLD NEW: each of the tests must pass without the bug, and fail with it.
bug() {
    local name=$1 test tests file before=$failed
    [[ $name == *"$pattern"* ]] || return 0
    read -ra tests <<<"$2"
    for test in "${tests[@]}"; do
        if [[ ! ${known_to_pass[$test]-} ]] && ! { builds "$test" && passes "$test"; }; then
            report_failure "$name: $test fails even without it"
            return
        fi
        known_to_pass[$test]=yes
    done
    if ! file=$(replace "$3" "$4" 2>&1); then
        report_failure "$name: it no longer applies: $file"
        return
    fi
    for test in "${tests[@]}"; do
        if ! builds "$test"; then
            report_failure "$name: it does not compile"
        elif passes "$test"; then
            report_failure "$name: $test did not notice"
        fi
    done
    mv "$file.sound" "$file"
    touch "$file"
    if ((failed == before)); then
        echo "caught  $name: by $2"
        ((++caught))
    fi
}

copy_source
# shellcheck source=tests/planted/bugs.sh
. "$original/tests/planted/bugs.sh"
echo "$caught passed, $failed failed"
((failed == 0 && caught > 0))
