import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager


class LexalignError(Exception):
    """A fault in the input or the surroundings. Its message tells the user what to fix."""


class UsageError(LexalignError):
    """A wrong option or argument."""


class CommandNotFoundError(LexalignError):
    """The lexalign command, or the Node.js that runs it, is not installed."""


@contextmanager
def full_disk_errors() -> Iterator[None]:
    """For code that writes temporary files. Other errors may be the caller's own, and pass."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise LexalignError(
            f"cannot write to {tempfile.gettempdir()}: {error.strerror}; "
            "set TMPDIR to a folder with room"
        ) from error
