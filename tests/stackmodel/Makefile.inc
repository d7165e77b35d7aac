if HAVE_CHECK
stackmodel_check_programs = \
    tests/stackmodel/figures
check_PROGRAMS += $(stackmodel_check_programs)
TESTS += $(stackmodel_check_programs)

tests_stackmodel_figures_LDADD = libspmt-stack.la $(TEST_LIBS)
endif
