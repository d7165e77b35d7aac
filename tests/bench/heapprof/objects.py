"""objects.py THREADS ROUNDS: makes and drops small objects, and does little else."""
import gc
import sys
import threading


def tree(depth):
    return [tree(depth - 1), tree(depth - 1)] if depth else [str(id(depth))]


def work(rounds):
    for _ in range(rounds):
        kept = tree(13), {str(i): (i, i + 0.5) for i in range(20000)}
    return kept


gc.disable()
count, total = map(int, sys.argv[1:])
others = [threading.Thread(target=work, args=(total // count,)) for _ in range(count - 1)]
for thread in others:
    thread.start()
work(total // count)
for thread in others:
    thread.join()
