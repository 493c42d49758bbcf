"""Parallel text, and how it gets to the command."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ._command import Stream
from ._errors import UsageError, full_disk_errors
from ._flags import Path, flags_of

Side = str | Sequence[str]
Pair = tuple[Side, Side] | Sequence[Side]


@dataclass(frozen=True, kw_only=True)
class Files:
    """A corpus on disk: `input`, or `source` and `target`. Each may be a glob, folder or list."""

    input: Path | Sequence[Path] | None = None
    source: Path | Sequence[Path] | None = None
    target: Path | Sequence[Path] | None = None


Text = Path | Files | Iterable[Pair]

# Nothing is left to be guessed from the first record.
RECORD_FLAGS = ("--input=-", "--columns=source,target", "--encoding=utf-8")
PAIR_FLAGS = (*RECORD_FLAGS, "--input-format=jsonl")

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def record_of(number: int, pair: Pair, more: str = "") -> bytes:
    """One line of JSON, in which no text can be taken for a separator."""
    try:
        source, target = () if isinstance(pair, str | dict) else pair
        line = f'{{"source":{_side(source)},"target":{_side(target)}{more}}}\n'
    except (TypeError, ValueError):
        raise UsageError(f"pair {number} is not two strings, or two lists of them") from None
    # Half a surrogate pair becomes its JSON escape.
    return line.encode(errors="backslashreplace")


def _side(side: Side) -> str:
    if isinstance(side, str):
        return _encode(side)
    tokens = list(side)
    if not all(isinstance(token, str) for token in tokens):
        raise TypeError
    return _encode(tokens)


def records_of(pairs: Iterable[Pair]) -> Iterator[bytes]:
    return (record_of(number, pair) for number, pair in enumerate(pairs, 1))


@contextmanager
def whole_text(text: Text) -> Iterator[tuple[Sequence[str], Stream]]:
    """The flags and the standard input for one run over all of `text`."""
    if isinstance(text, str | os.PathLike):
        text = Files(input=text)
    if isinstance(text, Files):
        yield flags_of("align", vars(text)), subprocess.DEVNULL
        return
    # Were it a pipe, an iterator that fails would look like the end of the text.
    with full_disk_errors(), tempfile.TemporaryFile() as file:
        file.writelines(records_of(text))
        file.seek(0)
        yield PAIR_FLAGS, file
