"""Sentence pairs from translated documents."""

import json
import os
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from ._command import run
from ._errors import UsageError, full_disk_errors
from ._flags import Option, flags_of
from ._text import Files, Side


@dataclass(frozen=True)
class Place:
    """Where one side of a pair lies in its document."""

    sentences: tuple[int, ...]
    span: tuple[int, int]
    seconds: tuple[float, float] | None = None


@dataclass(frozen=True)
class SentencePair:
    source: str
    target: str
    confidence: float
    document: int
    source_place: Place | None
    target_place: Place | None


def pair(documents: Files | Iterable[Sequence[Side]], **options: Option) -> list[SentencePair]:
    """The sentence pairs of documents, by `lexalign pair`.

    Give `Files(source=…, target=…)`, or `(text, translation)` for each document. Either all the
    texts are strings, or all are lists of sentences.
    """
    if taken := {"source", "target", "output", "out_dir", "format"} & options.keys():
        raise UsageError(f"{min(taken)} is no option of a call that returns its results")
    with full_disk_errors(), tempfile.TemporaryDirectory() as folder:
        given = vars(documents) if isinstance(documents, Files) else _write(documents, folder)
        output = os.path.join(folder, "pairs.jsonl")
        run(["pair", *flags_of("pair", {**options, **given, "output": output})])
        with open(output, "rb") as lines:
            return [_pair_of(line) for line in lines]


def _write(documents: Iterable[Sequence[Side]], folder: str) -> dict[str, Option]:
    """Writes each text to a file, and returns the options that name those."""
    pairs = list(documents)
    if not pairs or any(not isinstance(own, list | tuple) or len(own) != 2 for own in pairs):
        raise UsageError("give documents as [(text, translation), …], or as Files")
    kinds = {isinstance(text, str) for own in pairs for text in own}
    if len(kinds) > 1:
        raise UsageError("give all the texts as strings, or all as lists of sentences")
    options: dict[str, Option] = {} if True in kinds else {"lines": True}
    for k, side in enumerate(["source", "target"]):
        options[side] = os.path.join(folder, side)
        os.mkdir(os.path.join(folder, side))
        for number, own in enumerate(pairs):
            text = own[k]
            if not isinstance(text, str):
                text = "\n".join(sentence.replace("\n", " ") for sentence in text)
            with open(os.path.join(folder, side, f"{number:07}"), "wb") as file:
                # The byte-order mark overrides whatever encoding the text itself declares.
                file.write(text.encode("utf-8-sig", errors="replace"))
    return options


class _PlaceRecord(TypedDict, total=False):
    sentences: list[int]
    span: list[int]
    seconds: list[float]


def _pair_of(line: bytes) -> SentencePair:
    record = json.loads(line)
    places = [_place_of(record.get(name)) for name in ("sourcePlace", "targetPlace")]
    return SentencePair(
        record["source"], record["target"], record["confidence"], record["document"], *places
    )


def _place_of(record: _PlaceRecord | None) -> Place | None:
    if record is None:
        return None
    start, end = record["span"]
    seconds = record.get("seconds")
    return Place(
        tuple(record["sentences"]), (start, end), (seconds[0], seconds[1]) if seconds else None
    )
