#!/bin/sh
# Each installed command answers --help and --version, and has a manual page that agrees with them.
# shellcheck disable=SC2317 # The functions run through check.
# shellcheck source=tests/support/tap.sh
. "$SOURCE_DIR/tests/support/tap.sh"
# shellcheck source=tests/support/staged.sh
. "$SOURCE_DIR/tests/support/staged.sh"

cd "$scratch" || exit
[ -z "${JDK_HOME-}" ] || export JAVA_HOME="$JDK_HOME"

# Takes an option, and what it should print.
answers() {
    "$command" "$1" >answer 2>errors && grep -qiF "$2" answer && ! grep . errors
}

# An option ends before its value, which is in capitals.
options_in() {
    grep -oE '(^|[ [|])(--[a-z][a-z-]*|-X[a-z]+|-[A-Z]|-[a-z]+)' | tr -d ' [|' | sort -u
}

without_markup() {
    sed -E 's/^\.[A-Z]+//; s/\\f[BIRP]//g; s/["\\]//g'
}

page_is_well_formed() {
    groff -man -ww -z "$page" 2>errors && ! grep . errors
}

page_has_every_option() {
    "$command" --help | options_in >offered
    without_markup <"$page" | options_in >described
    grep -qx -- --version offered && ! comm -23 offered described | grep .
}

page_has_no_other_option() {
    "$command" --help | options_in >offered
    sed -n '/^\.T[PQ]/ { n; p; }' "$page" | without_markup | options_in >described
    [ -s described ] && ! comm -13 offered described | grep .
}

for command in "$staged_prefix"/bin/*; do
    name=${command##*/}
    page=$staged_prefix/share/man/man1/$name.1
    check "$name --help" answers --help "usage: $name"
    check "$name --version" answers --version "$(pkg-config --modversion spmt)"
    check "$name.1 has every option of --help" page_has_every_option
    check "$name.1 has no option that --help lacks" page_has_no_other_option
    if command -v groff >/dev/null; then
        check "$name.1 is well formed" page_is_well_formed
    else
        skip "$name.1 is well formed" "groff is not installed"
    fi
done
finish
