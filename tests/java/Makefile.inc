EXTRA_DIST += tests/java

if BUILD_VM
TESTS += tests/java/programs.sh tests/java/speculation.sh
endif
