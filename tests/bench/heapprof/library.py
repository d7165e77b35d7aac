"""Reads Python's whole library at once and keeps an index of it; then compiles some of it."""
import glob
import os

names = sorted(glob.glob(os.path.dirname(os.__file__) + "/*.py"))
sources, index = [], []
for name in names:
    with open(name, "rb") as file:
        sources.append(file.read())
    index.append([line for line in sources[-1].splitlines() if line.startswith(b"class ")])
del sources
for name in names:
    if os.path.getsize(name) < 20000:
        with open(name, "rb") as file:
            compile(file.read(), name, "exec")
