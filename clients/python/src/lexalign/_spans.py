"""Annotations on their way to `lexalign project` and back."""

import json
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from ._errors import UsageError
from ._text import Side, record_of

Span = TypeVar("Span", tuple[int, int], tuple[int, int, str], dict[str, object])
Annotated = tuple[Side, Side, Iterable[Span]]


class Spans(list[Span | None]):
    """For each span that was given, its place in the other side or None."""

    confidences: list[float]
    """For each, the probability that its place is right."""


@dataclass(slots=True)
class Labelled:
    tokens: list[str]
    labels: list[str]
    confidences: list[float]
    """For each token, that of its entity."""


@dataclass(slots=True)
class Tagged:
    text: str
    confidences: list[float]
    """For each pair of tags, in the order of the text that they came from."""


def annotated_records(items: Iterable[tuple[Side, Side, Iterable[object]]]) -> Iterator[bytes]:
    for number, item in enumerate(items, 1):
        try:
            source, target, spans = item
            # NumPy's integers are no `int`.
            field = json.dumps(list(spans), default=operator.index)
        except (TypeError, ValueError):
            raise UsageError(f"pair {number} is not a source, a target and their spans") from None
        yield record_of(number, (source, target), f',"spans":{field}')
