"""Finds and starts the lexalign command, and turns what it says into logs and exceptions."""

import logging
import os
import shutil
import subprocess
from collections import deque
from collections.abc import Sequence
from typing import IO

from ._errors import CommandNotFoundError, LexalignError, UsageError

Stream = IO[bytes] | int

_LOG = logging.getLogger("lexalign")
_WARNING, _ERROR = "lexalign: warning: ", "lexalign: error: "
_USAGE_STATUS = 2
# What `env` exits with when it finds no `node`.
_NOT_FOUND_STATUS = 127
_LINES_KEPT = 10
_HOW_TO_INSTALL = (
    "install Node.js (20.19, or 22.12 and later), run `npm ci && npm install -g .` in "
    "lexalign's source folder; or set LEXALIGN_COMMAND to the command's path"
)


def find_command() -> str:
    name = os.environ.get("LEXALIGN_COMMAND") or "lexalign"
    path = shutil.which(name)
    if path is None:
        raise CommandNotFoundError(f"found no command {name!r}: {_HOW_TO_INSTALL}")
    return os.path.abspath(path)


def start(args: Sequence[str], stdin: Stream, stdout: Stream) -> subprocess.Popen[bytes]:
    command = find_command()
    try:
        # Without buffers, which have locks, a forked child can close its copies of the pipes.
        return subprocess.Popen(
            [command, *args], bufsize=0, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE
        )
    except OSError as error:
        raise LexalignError(f"cannot run {command}: {error.strerror}") from error


def run(
    args: Sequence[str], stdin: Stream = subprocess.DEVNULL, stdout: Stream = subprocess.DEVNULL
) -> None:
    with start(args, stdin, stdout) as process:
        try:
            error = follow(process)
        except BaseException:
            # The command then removes its unfinished files.
            process.terminate()
            process.wait()
            raise
    if process.returncode != 0:
        raise error


def follow(process: subprocess.Popen[bytes]) -> LexalignError:
    """Logs warnings and progress until the process ends. Returns the error that says why it did."""
    assert process.stderr
    last: deque[str] = deque(maxlen=_LINES_KEPT)
    message: list[str] = []
    with process.stderr:
        for raw in process.stderr:
            line = raw.decode(errors="replace").rstrip()
            if line.startswith(_WARNING):
                _LOG.warning("%s", line.removeprefix(_WARNING))
            elif message or line.startswith(_ERROR):
                message.append(line.removeprefix(_ERROR))
            else:
                _LOG.info("%s", line)
                last.append(line)
    status = process.wait()
    if message:
        return (UsageError if status == _USAGE_STATUS else LexalignError)("\n".join(message))
    if status == _NOT_FOUND_STATUS:
        return CommandNotFoundError(f"{' '.join(last)}: {_HOW_TO_INSTALL}")
    cause = f"was stopped by signal {-status}" if status < 0 else f"ended with status {status}"
    return LexalignError("\n".join([f"lexalign {cause}", *last]))
