"""A long-lived command that answers each line with a line."""

import io
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from queue import SimpleQueue
from threading import Thread
from typing import cast

from ._command import follow, start
from ._errors import LexalignError

_PIPE_BYTES = 2**20


@dataclass
class Request:
    lines: Sequence[bytes]
    lines_before: int
    """The lines that the process was sent earlier. Its messages count those too."""
    answer: Future[list[bytes]] = field(default_factory=Future)


class Process:
    """Each pipe has a thread that never waits for the caller, so a full pipe blocks nobody."""

    def __init__(self, args: Sequence[str]) -> None:
        self._child = start(args, subprocess.PIPE, subprocess.PIPE)
        self._stdin = cast(io.FileIO, self._child.stdin)
        _widen(self._stdin)
        self._unsent: SimpleQueue[Request | None] = SimpleQueue()
        self._unanswered: SimpleQueue[Request | None] = SimpleQueue()
        self._ending: Future[LexalignError] = Future()
        self._lines = 0
        self._threads = [
            Thread(target=work, daemon=True) for work in (self._write, self._read, self._follow)
        ]
        for thread in self._threads:
            thread.start()

    def is_running(self) -> bool:
        return not self._ending.done()

    def send(self, lines: Sequence[bytes]) -> Request:
        request = Request(lines, self._lines)
        self._lines += len(lines)
        self._unsent.put(request)
        return request

    def finish(self) -> None:
        """The process ends once it has answered all that was sent."""
        self._unsent.put(None)

    def join(self) -> None:
        for thread in self._threads:
            thread.join()

    def disown(self) -> None:
        """For a forked child, whose copy of the pipe would keep the process waiting for input."""
        self._stdin.close()

    def _write(self) -> None:
        with self._stdin:
            while request := self._unsent.get():
                self._unanswered.put(request)
                rest = memoryview(b"".join(request.lines))
                # If the process has ended, the reader says why.
                with suppress(OSError):
                    while rest:
                        rest = rest[self._stdin.write(rest) :]
        self._unanswered.put(None)

    def _read(self) -> None:
        with io.BufferedReader(cast(io.FileIO, self._child.stdout), _PIPE_BYTES) as stdout:
            while request := self._unanswered.get():
                lines = list(islice(stdout, len(request.lines)))
                if len(lines) == len(request.lines) and lines[-1].endswith(b"\n"):
                    request.answer.set_result(lines)
                else:
                    request.answer.set_exception(self._ending.result())

    def _follow(self) -> None:
        self._ending.set_result(follow(self._child))


def _widen(pipe: io.FileIO) -> None:
    """The command takes an empty pipe for a pause, and answers with a small, costly batch."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
