import os
import pickle
import shutil

import pytest
from conftest import CORPUS, DOG, DOG_LINKS, PAIRS

import lexalign
from lexalign import Aligner, LexalignError, UsageError


@pytest.fixture(scope="module")
def other():
    aligner = lexalign.train(PAIRS, model="diagonal", iterations=0)
    assert aligner.align_pair(*DOG).links != DOG_LINKS
    return aligner


@pytest.mark.parametrize("change", ["replace", "overwrite", "remove"])
@pytest.mark.parametrize("made_by", ["load", "train"])
def test_an_aligner_keeps_its_model(model, expected, other, tmp_path, made_by, change):
    path = shutil.copy(model, tmp_path / "m")
    aligner = Aligner.load(path) if made_by == "load" else lexalign.train(CORPUS, save=path)
    before = path.read_bytes()
    assert aligner.align_pair(*DOG).links == DOG_LINKS
    if change == "replace":
        other.save(path)
    elif change == "overwrite":
        shutil.copyfile(other.path, path)
    else:
        path.unlink()
    assert aligner.align_pair(*DOG, scores=True).links == DOG_LINKS
    assert [found.links for found in aligner.align(CORPUS)] == expected
    assert pickle.loads(pickle.dumps(aligner)).align_pair(*DOG).links == DOG_LINKS
    aligner.save(tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == before
    assert aligner.path == str(path)


def test_a_pickle_that_outlives_its_aligner_needs_the_same_model(model, other, tmp_path):
    path = shutil.copy(model, tmp_path / "m")
    aligner = Aligner.load(path)
    stored, private = pickle.dumps(aligner), os.fspath(aligner)
    del aligner
    assert not os.path.exists(private)
    assert pickle.loads(stored).align_pair(*DOG).links == DOG_LINKS
    other.save(path)
    with pytest.raises(LexalignError, match=r"m has changed since this aligner loaded it"):
        pickle.loads(stored).align_pair(*DOG)


def test_no_output_replaces_the_model(model, tmp_path):
    path = shutil.copy(model, tmp_path / "m")
    with pytest.raises(UsageError, match=r"would be overwritten"):
        Aligner.load(path).write_links(PAIRS, path)
    assert path.read_bytes() == model.read_bytes()
