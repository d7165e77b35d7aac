# shellcheck shell=bash
# What the demo and the Java benchmark share. Source it with the build folder as its argument.
# shellcheck disable=SC2034 # The variables are for those scripts.

export LC_ALL=C.UTF-8

fail() {
    echo "run: $*" >&2
    exit 1
}

# What configure found.
configured() {
    sed -n "s/^$1 = //p" "$build/Makefile"
}

build=$1
sources=$(dirname "${BASH_SOURCE[0]}")/../java
vm=$build/spmt-java
[[ -x $vm ]] || fail "spmt-java was not built; $build/config.log says what is missing"
java=$(configured JAVA)
JAVA_HOME=$(configured JDK_HOME)
export JAVA_HOME
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
jars=$(dirname "$(configured XZ_JAR)")
classpath=$scratch:$(configured XZ_JAR)

programs_in() {
    basename -s .java "$sources/$1"/*.java
}

source_of() {
    find "$sources/programs" "$sources/styles" "$sources/libraries" -name "$1.java"
}

compile() {
    local program files=()
    for program in "$@"; do
        files+=("$(source_of "$program")")
        [[ ${files[-1]} != */libraries/* ]] || classpath+=:$jars/commons-lang3.jar:$jars/guava.jar
    done
    "$(configured JAVAC)" -cp "$classpath" -d "$scratch" "${files[@]}"
}

# A number from the statistics in $scratch/stats.
statistic() {
    sed -n "s/^  \"$1\": \([0-9]*\).*/\1/p" "$scratch/stats"
}
