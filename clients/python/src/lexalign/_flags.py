"""Spells keyword options as flags. Only the command knows which there are, and checks them."""

import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache

from ._command import run

Path = str | os.PathLike[str]
Option = Path | bool | int | float | Sequence[Path | int] | None

# Any other list repeats its flag.
_JOINERS = {"columns": ",", "stems": "+"}


def flags_of(command: str, options: Mapping[str, Option]) -> list[str]:
    flags: list[str] = []
    for option, value in options.items():
        name = option.removesuffix("_").replace("_", "-")
        if isinstance(value, bool):
            flags += _switch(command, name, value)
        elif isinstance(value, list | tuple):
            texts = [_text(item) for item in value]
            values = [_JOINERS[name].join(texts)] if name in _JOINERS else texts
            flags += [f"--{name}={text}" for text in values]
        elif value is not None:
            flags.append(f"--{name}={_text(value)}")
    return flags


def _text(value: object) -> str:
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def _switch(command: str, name: str, is_on: bool) -> list[str]:
    """A switch has a flag only for the state that is not its default."""
    on, off = f"--{name}", f"--no-{name}"
    wanted, opposite = (on, off) if is_on else (off, on)
    known = _switches(command)
    return [] if wanted not in known and opposite in known else [wanted]


@cache
def _switches(command: str) -> frozenset[str]:
    with tempfile.TemporaryFile() as output:
        run(["help", command], stdout=output)
        output.seek(0)
        return frozenset(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)  ", output.read().decode()))
