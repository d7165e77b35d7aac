EXTRA_DIST += tests/libspmt/native

if BUILD_TWINS
TESTS += tests/libspmt/native/programs.sh tests/libspmt/native/refusals.sh
if HAVE_CHECK
TESTS += tests/libspmt/native/rules.sh
endif
endif
