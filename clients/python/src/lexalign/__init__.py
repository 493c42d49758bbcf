"""Word alignment through the lexalign command. docs/python.md describes it."""

from ._aligner import Aligner, train
from ._errors import CommandNotFoundError, LexalignError, UsageError
from ._results import Alignment
from ._text import Files, Pair, Side

__all__ = [
    "Aligner",
    "Alignment",
    "CommandNotFoundError",
    "Files",
    "LexalignError",
    "Pair",
    "Side",
    "UsageError",
    "train",
]
