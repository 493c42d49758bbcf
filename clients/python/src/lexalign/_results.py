"""Reads what the command writes."""

import csv
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar


@dataclass(slots=True)
class Alignment:
    """One pair's result. A pair that cannot be used has no links and no scores."""

    links: list[tuple[int, int]]
    """Source and target positions, from 0."""
    posteriors: list[float] | None = None
    """With `scores`: each link's."""
    forward: float | None = None
    """With `scores`: the log-score per token of the target given the source. Higher is better."""
    reverse: float | None = None
    quality: float | None = None
    """With `scores`: from 0 to 1, how well the two sides translate each other."""
    source: list[str] | None = None
    """With `tokenize`: the tokens that the links refer to."""
    target: list[str] | None = None
    source_spans: list[tuple[int, int]] | None = None
    """With `tokenize`: each token is `text[start:end]`."""
    target_spans: list[tuple[int, int]] | None = None
    id: str | int | float | None = None
    """With `id_column`."""


_ONLY_LINKS = re.compile(rb'\{"links":\[\[([\d,\[\]]*)\]\]\}\n')


@lru_cache(maxsize=2**16)
def _link(text: bytes) -> tuple[int, int]:
    source, target = text.split(b",")
    return int(source), int(target)


def alignment_of(line: bytes) -> Alignment:
    # A new list and tuple for each link would take most of the time, and of the memory.
    if only := _ONLY_LINKS.fullmatch(line):
        return Alignment(list(map(_link, only[1].split(b"],["))))
    found = json.loads(line.decode())
    return Alignment(
        links=_tuples(found["links"]),
        posteriors=found.get("posteriors"),
        forward=found.get("forward"),
        reverse=found.get("reverse"),
        quality=found.get("quality"),
        source=found.get("source"),
        target=found.get("target"),
        source_spans=_tuples(found["sourceSpans"]) if "sourceSpans" in found else None,
        target_spans=_tuples(found["targetSpans"]) if "targetSpans" in found else None,
        id=found.get("id"),
    )


def _tuples(lists: list[list[int]]) -> list[tuple[int, int]]:
    return [(first, second) for first, second in lists]


# The apostrophe that keeps a spreadsheet from running a word as a formula.
_FORMULA_GUARD = re.compile(r"^'(?='*([=+\-@].|[\t\r]))", re.DOTALL)

Number = TypeVar("Number", int, float)


def lexicon_of(tsv: Iterable[str], number: type[Number]) -> dict[str, dict[str, Number]]:
    """Each pair gets the number in the last column."""
    lexicon: dict[str, dict[str, Number]] = {}
    for cells in csv.reader(tsv, delimiter="\t"):
        word, translation = (_FORMULA_GUARD.sub("", cell) for cell in cells[:2])
        lexicon.setdefault(word, {})[translation] = number(cells[-1])
    return lexicon
