import pickle
import subprocess

import pytest
from conftest import ROOT

import lexalign

MAKE = """
import { HAS_RUNTIME, writeEncoder } from './test/support/tiny-encoder.js';
if (HAS_RUNTIME) writeEncoder(process.argv[1], { words: 10 });
"""
PAIR, LINKS = ("s1 s2 s3 s4", "t3 t4 t1 t2"), [(0, 2), (1, 3), (2, 0), (3, 1)]


@pytest.fixture
def encoder(tmp_path):
    folder = tmp_path / "tiny"
    subprocess.run(["node", "--input-type=module", "-e", MAKE, folder], cwd=ROOT, check=True)
    if not folder.exists():
        pytest.skip("onnxruntime-node is not installed")
    return folder


def test_an_aligner_keeps_the_encoder_that_train_was_given(encoder):
    with lexalign.train([PAIR], spelling=0, encoder=encoder) as aligner:
        assert aligner.align_pair(*PAIR).links == LINKS
        assert aligner.align_pair(*PAIR, encoder=None).links != LINKS
        with pickle.loads(pickle.dumps(aligner)) as copy:
            assert copy.align_pair(*PAIR).links == LINKS


def test_a_model_that_learned_with_an_encoder_loads_and_asks_for_it(encoder, tmp_path):
    gold, model = tmp_path / "gold", tmp_path / "model"
    gold.write_text("0-2 1-3 2-0 3-1\n")
    lexalign.train([PAIR], save=model, learn_from=gold, encoder=encoder).close()
    with lexalign.Aligner.load(model) as aligner:
        with pytest.raises(lexalign.UsageError, match="give --encoder"):
            aligner.align_pair(*PAIR)
        assert aligner.align_pair(*PAIR, encoder=encoder).links == LINKS
