"""Times the package beside the command: python bench/speed.py MODEL CORPUS."""

import statistics
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable

from lexalign import Aligner

ROUNDS, SINGLE_PAIRS = 3, 500

model, corpus = sys.argv[1:]
with open(corpus, encoding="utf-8", newline="\n") as file:
    pairs = [line.rstrip("\n").split(" ||| ") for line in file]


def by_command() -> None:
    args = ["lexalign", "apply", model, "-i", corpus, "--quiet"]
    subprocess.run(args, check=True, stdout=subprocess.DEVNULL)


def by_stream() -> None:
    with Aligner.load(model) as aligner:
        deque(aligner.stream(pairs), maxlen=0)


def by_align() -> None:
    with Aligner.load(model) as aligner:
        aligner.align(pairs)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


ways = {"lexalign apply": by_command, "stream": by_stream, "align": by_align}
rounds = [[seconds_of(work) for work in ways.values()] for _ in range(ROUNDS)]
medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
for name, seconds in zip(ways, medians, strict=True):
    print(f"| `{name}` | {seconds:.2f} s | {medians[0] / seconds:.0%} |")

with Aligner.load(model) as loaded:
    times = [seconds_of(lambda p=pair: loaded.align_pair(*p)) for pair in pairs[:SINGLE_PAIRS]]
print(f"align_pair: {1000 * statistics.median(times):.1f} ms")
