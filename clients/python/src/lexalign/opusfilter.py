"""Filters that OpusFilter loads with `module: lexalign.opusfilter`. See docs/pipelines.md.

They have the members of its FilterABC, which is all that it asks of them.
"""

import importlib
import math
import os
import pickle
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import tee
from typing import IO, Generic, TypeVar

from . import Aligner, Alignment, UsageError, train
from ._errors import full_disk_errors
from ._flags import Option

Segments = Sequence[str]
Score = TypeVar("Score")


class _AlignmentFilter(ABC, Generic[Score]):
    """`model` is a saved model's path. Without one, each call trains on the pairs that it gets."""

    def __init__(self, options: dict[str, Option]) -> None:
        self.name = options.pop("name", None)
        self.workdir = str(options.pop("workdir", ""))
        self._tokenizers = [_tokenizer(options.pop(f"{s}_tokenizer", None)) for s in ("src", "tgt")]
        model, priors = options.pop("model", None), options.pop("priors", None)
        self._options = options
        self._aligner: Aligner | None = None
        # A number picks one of eflomal's models, and means nothing here.
        if isinstance(model, str | os.PathLike):
            if priors:
                raise UsageError("priors are for training, and so do not go with a saved model")
            self._aligner = Aligner.load(os.path.join(self.workdir, model))
        elif priors:
            options["dictionary"] = os.path.join(self.workdir, str(priors))

    @abstractmethod
    def accept(self, score: Score) -> bool: ...

    @abstractmethod
    def _score_of(self, alignment: Alignment, is_empty: bool) -> Score: ...

    def score(self, pairs: Iterable[Segments]) -> Iterator[Score]:
        return (score for _, score in self._scored(pairs))

    def decisions(self, pairs: Iterable[Segments]) -> Iterator[bool]:
        return map(self.accept, self.score(pairs))

    def filter(self, pairs: Iterable[Segments]) -> Iterator[Segments]:
        return (pair for pair, score in self._scored(pairs) if self.accept(score))

    def filterfalse(self, pairs: Iterable[Segments]) -> Iterator[Segments]:
        return (pair for pair, score in self._scored(pairs) if not self.accept(score))

    def _scored(self, pairs: Iterable[Segments]) -> Iterator[tuple[Segments, Score]]:
        aligned = (
            self._aligned(self._aligner, pairs, **self._options)
            if self._aligner
            else self._aligned_by_own_model(pairs)
        )
        for pair, alignment in aligned:
            yield pair, self._score_of(alignment, is_empty=not any(pair))

    def _aligned(
        self, aligner: Aligner, pairs: Iterable[Segments], **options: Option
    ) -> Iterator[tuple[Segments, Alignment]]:
        kept, sent = tee(pairs)
        alignments = aligner.stream(map(self._tokenized, sent), scores=True, **options)
        return zip(kept, alignments, strict=True)

    def _aligned_by_own_model(
        self, pairs: Iterable[Segments]
    ) -> Iterator[tuple[Segments, Alignment]]:
        with full_disk_errors(), tempfile.TemporaryFile() as file:
            can_train = False
            for pair in pairs:
                can_train = can_train or all(side.strip() for side in pair)
                pickle.dump(pair, file)
            if not can_train:
                yield from ((pair, Alignment([])) for pair in _stored(file))
                return
            with train(map(self._tokenized, _stored(file)), save=None, **self._options) as aligner:
                threads = self._options.get("threads")
                yield from self._aligned(aligner, _stored(file), threads=threads)

    def _tokenized(self, pair: Segments) -> Segments:
        if len(pair) != 2:
            raise UsageError(f"{type(self).__name__} takes two languages, not {len(pair)}")
        return [split(side) for split, side in zip(self._tokenizers, pair, strict=True)]


class WordAlignFilter(_AlignmentFilter[list[float]]):
    """Stands in for OpusFilter's own: two costs per token, both of which must be low."""

    score_direction = "clean_low"
    accept_threshold, reject_threshold = math.inf, -math.inf
    # Finite, since OpusFilter's classifier takes the mean of each score.
    _UNUSABLE = 100.0

    def __init__(
        self,
        src_threshold: float = 0,
        tgt_threshold: float = 0,
        score_for_empty: float = -100,
        **others: Option,
    ) -> None:
        super().__init__(others)
        self.src_threshold, self.tgt_threshold = src_threshold, tgt_threshold
        self.score_for_empty = score_for_empty

    def accept(self, score: list[float]) -> bool:
        return score[0] < self.src_threshold and score[1] < self.tgt_threshold

    def _score_of(self, alignment: Alignment, is_empty: bool) -> list[float]:
        forward, reverse = alignment.forward, alignment.reverse
        if forward is not None and reverse is not None:
            return [-forward, -reverse]
        if forward is not None or reverse is not None:
            raise UsageError("WordAlignFilter needs a model of both directions")
        return [self.score_for_empty if is_empty else self._UNUSABLE] * 2


class QualityFilter(_AlignmentFilter[float]):
    """lexalign's `quality`, from 0 to 1, which also catches copies and other languages."""

    score_direction = "clean_high"
    accept_threshold, reject_threshold = 0, 1 + 1e-6

    def __init__(
        self, threshold: float = 0.5, score_for_empty: float = 1, **others: Option
    ) -> None:
        super().__init__(others)
        self.threshold, self.score_for_empty = threshold, score_for_empty

    def accept(self, score: float) -> bool:
        return score >= self.threshold

    def _score_of(self, alignment: Alignment, is_empty: bool) -> float:
        return float(self.score_for_empty if is_empty else alignment.quality or 0)


def _tokenizer(spec: Option) -> Callable[[str], str]:
    """One of OpusFilter's, such as `[moses, en]`."""
    if spec is None:
        return str
    tokenizer: Callable[[str], str]
    tokenizer = importlib.import_module("opusfilter.tokenization").get_tokenize(spec)
    return tokenizer


def _stored(file: IO[bytes]) -> Iterator[Segments]:
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)
