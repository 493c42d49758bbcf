"""Annotations on their way to `lexalign project` and back."""

import json
import operator
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ._errors import UsageError
from ._text import Side, record_of

Span = TypeVar("Span", tuple[int, int], tuple[int, int, str])
Annotated = tuple[Side, Side, Iterable[Span]]


def annotated_records(items: Iterable[Annotated[Span]]) -> Iterator[bytes]:
    for number, item in enumerate(items, 1):
        try:
            source, target, spans = item
            # NumPy's integers are no `int`.
            field = json.dumps(list(spans), default=operator.index)
        except (TypeError, ValueError):
            raise UsageError(f"pair {number} is not a source, a target and their spans") from None
        yield record_of(number, (source, target), f',"spans":{field}')
