#!/usr/bin/env bash
# The long checks of a release: release.sh BUILD STEP... Each step builds from nothing in
# BUILD/release/STEP, and leaves its output in BUILD/release/STEP.log.
set -euo pipefail

source_dir=$(cd "$(dirname "$0")/../.." && pwd)
build=$1
shift
MAKEFLAGS="-j$(nproc) --no-print-directory"
export MAKEFLAGS

make_without_warnings() {
    make -k 2>&1 | tee "$work/make.log"
    ! grep -i 'warning:' "$work/make.log"
}

# Installs $work/source as the README says, deletes it, and tries what is left.
install_and_try() {
    local script status=0
    cd "$work/source"
    ./configure --prefix="$work/prefix"
    make_without_warnings
    make install
    cd "$work"
    rm -rf source
    for script in "$source_dir"/tests/installed/*.sh; do
        SOURCE_DIR=$source_dir INSTALLED_PREFIX=$work/prefix CC=cc "$script" || status=1
    done
    return "$status"
}

step_distcheck() {
    make -C "$build" distcheck VERBOSE=1
}

# Prints each file that only one of the tarball and the checkout has.
stray_files() {
    comm -3 <(git -C "$source_dir" ls-files | grep -v '^\.\(ci/\|gitignore\)' | sort) \
        <(find "$work/source" -type f -printf '%P\n' | sort |
            grep -Ev '^(build-aux/.*|aclocal.m4|config.h.in|configure|Makefile.in)$')
}

step_tarball() {
    make -C "$build" dist-gzip distdir=libspmt-trial
    mv "$build/libspmt-trial.tar.gz" .
    tar -xzf libspmt-trial.tar.gz
    mv libspmt-trial source
    if [[ -e $source_dir/.git ]] && stray_files | grep .; then
        echo "The tarball lacks the files on the left, and should not have those on the right."
        return 1
    fi
    install_and_try
}

step_git() {
    git clone "file://$source_dir" source
    source/autogen.sh
    install_and_try
}

step_clang() {
    "$source_dir/configure" --enable-strict --disable-static CC=clang
    make_without_warnings
    make check-libraries VERBOSE=1
    make check-TESTS check_DATA= TESTS='tests/java/programs.sh tests/java/speculation.sh' VERBOSE=1
}

# The packages are unpacked, not installed, so the system gains no second architecture.
unpack_for_arm64() {
    local root=$1 package
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State::Lists="$work/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$work")
    mkdir -p lists/partial
    "${apt[@]}" update
    "${apt[@]}" download "${@:2}"
    for package in ./*.deb; do
        dpkg -x "$package" unpacked
    done
    find unpacked -name '*.la' -delete
    mv unpacked "$root"
    rm -r lists ./*.deb
}

step_aarch64() {
    local root=$build/release/arm64-packages target=aarch64-linux-gnu
    [[ -d $root ]] || unpack_for_arm64 "$root" libatomic-ops-dev check libsubunit-dev libsubunit0
    export PKG_CONFIG_LIBDIR=$root/usr/lib/$target/pkgconfig PKG_CONFIG_SYSROOT_DIR=$root
    export QEMU_LD_PREFIX=/usr/$target LD_LIBRARY_PATH=$root/usr/lib/$target
    "$source_dir/configure" --enable-strict --host=$target --build="$(gcc -dumpmachine)"
    make_without_warnings
    SPMT_TEST_EMULATED=1 make check-libraries VERBOSE=1 \
        LOG_COMPILER='./libtool --mode=execute qemu-aarch64'
}

passed=0 failed=0
for step; do
    work=$build/release/$step
    echo "run: $step, with its output in ${work#"$PWD"/}.log"
    [[ ! -d $work ]] || chmod -R u+w "$work"
    rm -rf "$work"
    mkdir -p "$work"
    # In a condition, the subshell would carry on after a command had failed.
    set +e
    (
        set -e
        cd "$work"
        "step_$step"
    ) >"$work.log" 2>&1
    status=$?
    set -e
    if ((status == 0)); then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        tail -n 30 "$work.log"
        echo "run: $step failed"
    fi
done
echo "$passed passed, $failed failed"
((failed == 0))
