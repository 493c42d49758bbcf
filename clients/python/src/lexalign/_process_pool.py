"""An aligner's long-lived processes: one for each command line in use."""

import atexit
import os
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from threading import Lock
from weakref import WeakSet

from ._errors import LexalignError
from ._process import Process, Request

# Batches double in size: the first answers come soon, and large ones use all the command's threads.
_FIRST_BATCH, _LARGEST_BATCH, _BATCHES_AHEAD = 2**10, 2**14, 4
# Each process holds the model in memory.
_MOST_PROCESSES = 3

_ALL: WeakSet["ProcessPool"] = WeakSet()


class ProcessPool:
    def __init__(self) -> None:
        self._lock = Lock()
        # The process that was used last comes last.
        self._processes: dict[tuple[str, ...], Process] = {}
        _ALL.add(self)

    def answers(self, args: tuple[str, ...], lines: Iterator[bytes]) -> Iterator[bytes]:
        """Takes `lines` on the caller's thread. Several of these may be under way at once."""
        waiting: deque[Request] = deque()
        answered, size = 0, _FIRST_BATCH
        while True:
            batch = list(islice(lines, size))
            size = min(2 * size, _LARGEST_BATCH)
            if batch:
                waiting.append(self._send(args, batch))
            while waiting and (
                not batch or len(waiting) >= _BATCHES_AHEAD or waiting[0].answer.done()
            ):
                try:
                    answer = waiting[0].answer.result()
                except LexalignError as error:
                    raise _naming_pair(error, waiting, answered) from None
                answered += len(waiting.popleft().lines)
                yield from answer
            if not batch:
                return

    def close(self) -> None:
        with self._lock:
            processes, self._processes = self._processes.values(), {}
        for process in processes:
            process.finish()
            process.join()

    def __del__(self) -> None:
        # This may run on a process's own thread, and so must not wait for it.
        for process in self._processes.values():
            process.finish()

    def _send(self, args: tuple[str, ...], lines: list[bytes]) -> Request:
        with self._lock:
            process = self._processes.pop(args, None)
            if process and not process.is_running():
                process.finish()
                process = None
            if len(self._processes) >= _MOST_PROCESSES:
                self._processes.pop(next(iter(self._processes))).finish()
            process = self._processes[args] = process or Process(args)
            return process.send(lines)

    def _start_afresh(self) -> None:
        for process in self._processes.values():
            process.disown()
        self._lock, self._processes = Lock(), {}


def _naming_pair(error: LexalignError, waiting: deque[Request], before: int) -> LexalignError:
    """The command counts lines from its own start, and the caller from that of the call."""
    message = str(error)
    if place := re.match(r"standard input, line (\d+)", message):
        for request in waiting:
            line = int(place[1]) - request.lines_before
            if 0 < line <= len(request.lines):
                return type(error)(f"pair {before + line}{message[place.end() :]}")
            before += len(request.lines)
    return type(error)(message)


@atexit.register
def _close_all() -> None:
    for pool in list(_ALL):
        pool.close()


def _after_fork() -> None:
    for pool in _ALL:
        pool._start_afresh()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
