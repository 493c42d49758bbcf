import math

import pytest
from conftest import DOG, PAIRS

from lexalign import UsageError
from lexalign.opusfilter import QualityFilter, WordAlignFilter

UNRELATED = ("the cat eats the fish .", "un enfant lit un livre .")
COPY = (DOG[0], DOG[0])
MIXED = [PAIRS[0], UNRELATED, ("", ""), ("the dog", ""), COPY, PAIRS[1]]


def made(kind, model, **options):
    """As OpusFilter makes a filter: paths are inside its output folder."""
    return kind(model=model.name, workdir=str(model.parent), name="mine", **options)


def test_costs_are_the_scores_negated_and_finite(model, aligner):
    own = made(WordAlignFilter, model)
    scores = list(own.score(iter(MIXED)))
    first = aligner.align_pair(*PAIRS[0], scores=True)
    assert scores[0] == [-first.forward, -first.reverse]
    assert scores[2:4] == [[-100, -100], [100, 100]]
    assert [own.accept(score) for score in scores[:4]] == [True, False, True, False]
    assert (own.name, own.score_direction) == ("mine", "clean_low")


def test_filter_and_filterfalse_share_the_pairs_out_as_they_came(model):
    own = made(QualityFilter, model)
    assert list(own.decisions(MIXED)) == [True, False, True, False, False, True]
    assert list(own.filter(iter(MIXED))) == [PAIRS[0], ("", ""), PAIRS[1]]
    assert list(own.filterfalse(iter(MIXED))) == [UNRELATED, ("the dog", ""), COPY]


@pytest.mark.parametrize(
    ("kind", "names"),
    [(QualityFilter, ["threshold"]), (WordAlignFilter, ["src_threshold", "tgt_threshold"])],
)
def test_the_extreme_thresholds_accept_all_and_none(model, kind, names):
    for threshold, decision in [(kind.accept_threshold, True), (kind.reject_threshold, False)]:
        own = made(kind, model, **dict.fromkeys(names, threshold))
        assert set(own.decisions(MIXED)) == {decision}


def test_without_a_model_it_trains_on_its_input(model):
    own = WordAlignFilter(model=3)
    assert list(own.score(iter(PAIRS))) == list(made(WordAlignFilter, model).score(PAIRS))
    assert list(own.filter(iter([("", ""), ("a", "")]))) == [("", "")]
    assert list(own.score([])) == []


def test_priors_count_in_that_training(tmp_path):
    (tmp_path / "priors").write_text("LEX\tzebra\tcheval\t50\nHMMF\t1\t20\n")
    pairs = [*PAIRS, ("the zebra sleeps .", "le cheval dort ."), ("a horse", "un cheval")]
    without, known = (
        list(WordAlignFilter(priors=priors, workdir=str(tmp_path)).score(pairs))[-2]
        for priors in [None, "priors"]
    )
    assert -math.inf < known[0] < without[0]


def test_three_languages_are_refused(model):
    with pytest.raises(UsageError, match="takes two languages, not 3"):
        list(made(QualityFilter, model).score([("a", "b", "c")]))
