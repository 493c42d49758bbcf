"""Where a model lies, and who removes it."""

import os
import shutil
import tempfile
import uuid
import weakref

from ._errors import LexalignError
from ._flags import Path


class ModelFile:
    """Without a path it is temporary, and lasts as long as this object in this process."""

    def __init__(self, path: Path | None = None) -> None:
        if path is None:
            folder = tempfile.mkdtemp(prefix="lexalign-")
            weakref.finalize(self, _remove, folder, os.getpid())
            path = os.path.join(folder, "model")
        self.path = os.path.abspath(path)

    def copy_to(self, path: Path) -> None:
        """The copy appears whole or not at all."""
        partial = f"{os.fspath(path)}.{uuid.uuid4().hex}.tmp"
        try:
            shutil.copyfile(self.path, partial)
            os.replace(partial, path)
        except OSError as error:
            raise LexalignError(f"cannot write {os.fspath(path)}: {error.strerror}") from error
        finally:
            if os.path.exists(partial):
                os.remove(partial)


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
