# Tests of what happens when the system refuses.
