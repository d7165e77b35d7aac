TESTS += tests/structure/layers.sh
EXTRA_DIST += tests/structure/layers.awk tests/structure/layers.sh
