# The manual is installed as it lies, so that its links and its commands work from the prefix.
manual_patterns = README.md LICENSE docs/*.md docs/*.png docs/*.svg \
    docs/examples/*.c docs/examples/*.java docs/examples/*.txt
nobase_dist_doc_DATA = $(wildcard $(addprefix $(srcdir)/,$(manual_patterns)))
STAGED_TARGETS += install-nobase_dist_docDATA
