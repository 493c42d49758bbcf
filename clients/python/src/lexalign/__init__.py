"""Word alignment through the lexalign command. docs/python.md describes it."""

from ._aligner import Aligner, train
from ._errors import CommandNotFoundError, LexalignError, UsageError
from ._pair import Place, SentencePair, pair
from ._results import Alignment
from ._spans import Labelled, Spans, Tagged
from ._text import Files, Pair, Side

__all__ = [
    "Aligner",
    "Alignment",
    "CommandNotFoundError",
    "Files",
    "Labelled",
    "LexalignError",
    "Pair",
    "Place",
    "SentencePair",
    "Side",
    "Spans",
    "Tagged",
    "UsageError",
    "pair",
    "train",
]
