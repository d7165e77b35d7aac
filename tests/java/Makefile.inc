EXTRA_DIST += tests/java

if BUILD_VM
endif
