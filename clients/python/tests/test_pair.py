import pytest
from conftest import ROOT

import lexalign

PATHS = [ROOT / f"examples/garden.{language}.txt" for language in ("en", "fr")]


def test_texts_give_the_pairs_of_their_files_with_places_that_slice_them():
    source, target = ("😀\n\n" + path.read_text("utf-8") for path in PATHS)
    pairs = lexalign.pair([(source, target)], languages="en,fr")
    from_files = lexalign.pair(lexalign.Files(source=PATHS[0], target=PATHS[1]))
    assert [own.target for own in pairs] == [own.target for own in from_files]
    assert (pairs[-1].source, pairs[-1].document) == ("Bring a dish, and bring your family!", 0)
    for own in pairs:
        assert source[slice(*own.source_place.span)].split() == own.source.split()


def test_lists_are_not_split_again():
    pairs = lexalign.pair([(["One. Two.", "In 1987."], ["Un. Deux.", "En 1987."])])
    assert [own.target_place.sentences for own in pairs] == [(0,), (1,)]


@pytest.mark.parametrize("documents", [("text", "texte"), [("text", ["texte"])], []])
def test_other_forms_are_refused(documents):
    with pytest.raises(lexalign.UsageError, match="give"):
        lexalign.pair(documents)
