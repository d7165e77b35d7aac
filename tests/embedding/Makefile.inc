TESTS += tests/embedding/example.sh
EXTRA_DIST += tests/embedding/example.sh
