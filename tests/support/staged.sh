# shellcheck shell=sh
# For tests of what is installed: in INSTALLED_PREFIX, or else in build/staged, by `make check`.

staged_prefix=${INSTALLED_PREFIX:-$(cat "$BUILD_DIR/staged.stamp")}
# The staged files are not where they were linked to run.
[ -n "${INSTALLED_PREFIX-}" ] || export LD_LIBRARY_PATH="$staged_prefix/lib"
export PKG_CONFIG_PATH="$staged_prefix/lib/pkgconfig"

# Prints what pkg-config gives a user of this package.
installed_flags() {
    pkg-config --cflags --libs "$@"
}
