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


# A list and a tuple for each link and span would take most of the time, and of the memory. So these
# lists are cut out before the JSON is parsed, and equal pairs share a tuple. No match can lie
# inside a JSON string, where each quotation mark has a backslash before it.
_PAIR_LIST = re.compile(rb'"(links|sourceSpans|targetSpans)":\[\[([\d,\[\]]*)\]\]')


@lru_cache(maxsize=2**16)
def _pair(text: bytes) -> tuple[int, int]:
    first, second = text.split(b",")
    return int(first), int(second)


def _pairs(text: bytes) -> list[tuple[int, int]]:
    return list(map(_pair, text.split(b"],[")))


def alignment_of(line: bytes) -> Alignment:
    parts = _PAIR_LIST.split(line)
    rest = b'"cut":0'.join(parts[::3])
    if rest == b'{"cut":0}\n':
        return Alignment(_pairs(parts[2]))
    found = json.loads(rest.decode())
    found.update(zip(map(bytes.decode, parts[1::3]), map(_pairs, parts[2::3]), strict=True))
    return Alignment(
        links=found["links"],
        posteriors=found.get("posteriors"),
        forward=found.get("forward"),
        reverse=found.get("reverse"),
        quality=found.get("quality"),
        source=found.get("source"),
        target=found.get("target"),
        source_spans=found.get("sourceSpans"),
        target_spans=found.get("targetSpans"),
        id=found.get("id"),
    )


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
