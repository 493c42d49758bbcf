"""Where a model lies, and who removes it."""

import hashlib
import os
import shutil
import tempfile
import uuid
import weakref

from ._errors import LexalignError, full_disk_errors
from ._flags import Path

_CHUNK_BYTES = 2**20


class ModelFile:
    """Commands read a private copy, so that replacing the user's file changes no answer.

    The copy lasts as long as this object in this process. Without a path, it is the only file.
    """

    def __init__(self, path: Path | None = None) -> None:
        self._digest: bytes | None = None
        if path is None:
            self.path = self._private = self._new_place()
        else:
            self.path = os.path.abspath(path)
            self._take_copy()

    @property
    def private_path(self) -> str:
        # A forked or unpickled object can outlive the one that made the copy.
        if self._digest and not os.path.exists(self._private):
            self._take_copy()
        return self._private

    def copy_to(self, path: Path) -> None:
        """The copy appears whole or not at all."""
        partial = f"{os.fspath(path)}.{uuid.uuid4().hex}.tmp"
        try:
            shutil.copyfile(self.private_path, partial)
            os.replace(partial, path)
        except OSError as error:
            raise LexalignError(f"cannot write {os.fspath(path)}: {error.strerror}") from error
        finally:
            if os.path.exists(partial):
                os.remove(partial)

    def _new_place(self) -> str:
        with full_disk_errors():
            folder = tempfile.mkdtemp(prefix="lexalign-")
        weakref.finalize(self, _remove, folder, os.getpid())
        return os.path.join(folder, "model")

    def _take_copy(self) -> None:
        place, content = self._new_place(), hashlib.sha256()
        try:
            with open(self.path, "rb") as file, full_disk_errors(), open(place, "wb") as copy:
                while chunk := file.read(_CHUNK_BYTES):
                    content.update(chunk)
                    copy.write(chunk)
        except OSError as error:
            cause = str(error.strerror).lower()
            raise LexalignError(f"cannot read {self.path}: {cause}") from error
        if self._digest not in (None, content.digest()):
            os.remove(place)
            raise LexalignError(
                f"{self.path} has changed since this aligner loaded it; load it again"
            )
        self._private, self._digest = place, content.digest()


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
