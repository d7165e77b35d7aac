# shellcheck shell=sh
# For tests that build against the installed libraries, which `make check` has put in build/staged.

staged_prefix=$(cat "$BUILD_DIR/staged.stamp")
export LD_LIBRARY_PATH="$staged_prefix/lib"

# Prints what pkg-config gives a user of this package.
installed_flags() {
    PKG_CONFIG_PATH="$staged_prefix/lib/pkgconfig" \
        pkg-config --define-variable=prefix="$staged_prefix" --cflags --libs "$1"
}
