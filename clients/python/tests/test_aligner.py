import gc
import os
import socket
import subprocess

import pytest
from conftest import CORPUS, DOG, DOG_LINKS, PAIRS, command, links_in, records_in

import lexalign
from lexalign import Aligner, Files


def links_of(alignments):
    return [alignment.links for alignment in alignments]


def test_every_form_of_text_gives_the_model_and_links_of_the_command(tmp_path, model, expected):
    sides = [tmp_path / "-en", tmp_path / "f r"]
    for path, lines in zip(sides, zip(*PAIRS, strict=True), strict=True):
        path.write_text("\n".join(lines) + "\n", "utf-8")
    for text in [
        lambda: iter(PAIRS),
        lambda: [[side.split() for side in pair] for pair in PAIRS],
        lambda: str(CORPUS),
        lambda: Files(source=[sides[0]], target=sides[1]),
    ]:
        with lexalign.train(text(), save=tmp_path / "m") as aligner:
            assert (tmp_path / "m").read_bytes() == model.read_bytes()
            assert links_of(aligner.align(text())) == expected


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        (
            dict(fold_case=False, null=True, tokenize=False, stems=[4, 3], seed=None),
            "--no-fold-case --stems 4+3",
        ),
        (dict(model="diagonal", lambda_=2.5, quiet=True), "--model diagonal --lambda 2.5"),
        (dict(protect=["-x", "black.dog"]), "--protect=-x --protect black.dog"),
    ],
)
def test_options_are_flags(tmp_path, options, flags):
    command("align", "-i", CORPUS, "--save", tmp_path / "theirs", *flags.split())
    lexalign.train(CORPUS, **options).save(tmp_path / "ours")
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "theirs").read_bytes()


def test_scores_are_those_of_the_command(aligner, model):
    records = records_in(command("apply", model, "-i", CORPUS, "--scores", "--jsonl"))
    for alignment, record in zip(aligner.align(PAIRS, scores=True), records, strict=True):
        for name in ["posteriors", "forward", "reverse", "quality"]:
            assert getattr(alignment, name) == record[name]


def test_spans_index_python_strings(aligner):
    source, target = "😀 the\n black\tdog!", "le 𝒳 chien\u2028noir \ud800 !"  # noqa: RUF001
    found = aligner.align_pair(source, target, tokenize=True)
    assert [source[a:b] for a, b in found.source_spans] == ["😀", "the", "black", "dog", "!"]
    assert [target[a:b] for a, b in found.target_spans][2:] == ["chien", "noir", "\ud800", "!"]
    assert (found.source.index("dog"), found.target.index("chien")) in found.links


def test_a_token_that_looks_like_links_stays_a_token(aligner):
    tokens = ["dog", '"links":[[7,7]]']
    found = aligner.align_pair(tokens, "chien", tokenize=True)
    assert (found.source, found.source_spans, found.target_spans) == (tokens, None, [(0, 5)])
    assert (0, 0) in found.links


def test_no_text_shifts_a_later_pair(model, caplog):
    odd = [("", ""), ("a\nb\r", "c ||| d"), ('"', "\\\0"), ([], ["x"]), ("w " * 5000, "w")]
    with Aligner.load(model) as aligner:
        found = aligner.align([pair for own in odd for pair in (own, DOG)], scores=True)
        assert aligner.align([]) == []
    assert links_of(found[1::2]) == [DOG_LINKS] * len(odd)
    assert [own.quality is None for own in found[::2]] == [True, False, False, True, True]
    assert "skipped 2 lines with an empty side (lines 1, 7)" in caplog.text


def test_files_keep_their_ids_and_links_can_go_to_a_file(aligner, tmp_path, expected):
    (tmp_path / "t.csv").write_text("key,fr,en\nk1,le chien noir,the black dog\n")
    (found,) = aligner.align(tmp_path / "t.csv", columns=["en", "fr"], id_column="key")
    assert (found.id, found.links) == ("k1", DOG_LINKS)
    aligner.write_links(PAIRS, tmp_path / "links")
    assert links_in((tmp_path / "links").read_text()) == expected


def test_projection_takes_characters_tokens_and_labels(aligner):
    source, target = "😀 The black dog sleeps.", "😀😀 Le chien noir dort."
    spans = [(6, 15, "ANIMAL"), (3, 3, "EMPTY")]
    assert aligner.project(source, target, spans, tokenize=True) == [(6, 16, "ANIMAL"), None]
    tokens = [side.split() for side in DOG]
    items = [(*tokens, [(1, 2)]), (*DOG, []), (DOG[0], "", [(0, 3)])]
    assert list(aligner.project_stream(items)) == [[(2, 3)], [], [None]]


def test_projection_of_dicts_labels_tags_and_files(aligner, tmp_path):
    found = aligner.project(*DOG, [{"start": 4, "end": 9}])
    assert found == [{"start": 9, "end": 13}]
    assert 0.5 < found.confidences[0] < 1
    assert aligner.project(*DOG, [(4, 9)], min_confidence=1) == [None]
    labelled = aligner.project_labels("the black dog", "le chien noir", ["O", "U-X", "O"])
    assert (labelled.tokens, labelled.labels) == (["le", "chien", "noir"], ["O", "O", "U-X"])
    pair = "the <b>black</b> dog", "le chien noir"
    assert aligner.project_tags(*pair).text == "le chien <b>noir</b>"
    (tmp_path / "in").write_text(" ||| ".join(pair))
    aligner.write_projection(tmp_path / "out", input=tmp_path / "in", tags=True)
    assert (tmp_path / "out").read_text() == "le chien <b>noir</b>\n"


def test_a_lexicon_has_words_as_they_were_spelled():
    words = ["=x", "'=x", "'y", '"', 'a"b', "-", "NULL", "é"]
    lexicon = lexalign.train([(word, word) for word in words], model="ibm1").lexicon(top=1)
    assert lexicon == {word: {word: 1.0} for word in words}


def test_a_lexicon_has_counts():
    aligner = lexalign.train([("a", "x"), ("a", "x"), ("b", "y")], model="ibm1", null=False)
    assert aligner.lexicon_counts() == {"a": {"x": 2}, "b": {"y": 1}}
    assert aligner.lexicon(min_count=2) == {"a": {"x": 1.0}}


def test_training_goes_on_from_an_aligner(aligner):
    assert {"dog", "zebra"} <= lexalign.train([("zebra", "zèbre")], from_=aligner).lexicon().keys()


def test_a_temporary_model_goes_with_its_aligner():
    aligner = lexalign.train(PAIRS)
    path = aligner.path
    stream = aligner.stream([DOG])
    del aligner
    assert links_of(stream) == [DOG_LINKS]
    gc.collect()
    assert not os.path.exists(os.path.dirname(path))


def test_a_cluster_trains_and_aligns(tmp_path, model, expected):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    args = ["lexalign", "cluster", "--workers", "1", "--listen", address]
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    with subprocess.Popen(args, cwd=tmp_path, **pipes) as cluster:
        try:
            assert any("listening" in line for line in cluster.stdout)
            aligner = lexalign.train(PAIRS, cluster=address, save=tmp_path / "m")
            assert links_of(aligner.align(PAIRS, cluster=address)) == expected
            assert len(os.listdir(tmp_path / "lexalign-data/runs")) == 2
        finally:
            cluster.terminate()
            cluster.communicate()
    assert (tmp_path / "m").read_bytes() == model.read_bytes()
