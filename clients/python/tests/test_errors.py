import resource
import shutil

import pytest
from conftest import CORPUS, DOG, DOG_LINKS, PAIRS

import lexalign
from lexalign import Aligner, CommandNotFoundError, LexalignError, UsageError


def test_faults_in_files_have_the_commands_messages(tmp_path, aligner):
    with pytest.raises(LexalignError, match=r"^cannot read .*none: no such file") as caught:
        lexalign.train(tmp_path / "none")
    assert caught.type is LexalignError
    with pytest.raises(LexalignError, match=r"en-fr.txt.*it is not a model"):
        Aligner.load(CORPUS)
    with pytest.raises(LexalignError, match=r"^cannot write"):
        aligner.save(tmp_path / "none/m")


def test_wrong_options_are_usage_errors(aligner):
    with pytest.raises(UsageError, match=r"^unknown option '--iteration=3'"):
        lexalign.train(PAIRS, iteration=3)
    with pytest.raises(UsageError, match=r"^unknown option '--no-score'"):
        aligner.align(PAIRS, score=False)
    with pytest.raises(UsageError, match=r"^--threshold must be"):
        aligner.align(PAIRS * 500, threshold=7)
    with pytest.raises(UsageError, match=r"^output is no option"):
        aligner.align(PAIRS, output="links")


@pytest.mark.parametrize(
    "pair", ["ab", ("a",), ("a", None), (float("nan"), "b"), ([1], ["b"]), {"en": "a", "fr": "b"}]
)
def test_what_is_no_pair_is_refused(aligner, pair):
    with pytest.raises(UsageError, match=r"^pair 2 is not two strings"):
        aligner.align([DOG, pair])


def test_a_fault_names_its_pair_within_the_call_and_the_aligner_goes_on(aligner):
    aligner.align(PAIRS, strict=True)
    with pytest.raises(LexalignError, match=r"^pair 2001: an empty side"):
        aligner.align([*PAIRS * 50, ("a", ""), *PAIRS * 50], strict=True)
    with pytest.raises(LexalignError, match=r"^pair 2: longer than the limit of 4 MiB"):
        aligner.align([DOG, ("a" * 2**23, "b")], strict=True)
    with pytest.raises(LexalignError, match=r"^pair 1: span \[0, 14\] ends past its side"):
        aligner.project(*DOG, [(0, 14)])
    assert aligner.align_pair(*DOG, strict=True).links == DOG_LINKS


def test_an_iterator_that_fails_saves_no_model(tmp_path):
    def pairs():
        yield from PAIRS
        raise KeyError

    with pytest.raises(KeyError):
        lexalign.train(pairs(), save=tmp_path / "m")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_command_or_node_says_how_to_install_it(monkeypatch, tmp_path):
    installed = shutil.which("lexalign")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CommandNotFoundError, match=r"no command 'lexalign'.*npm install -g"):
        lexalign.train(PAIRS)
    monkeypatch.setenv("LEXALIGN_COMMAND", installed)
    with pytest.raises(CommandNotFoundError, match=r"node.*install Node\.js"):
        lexalign.train(PAIRS)


@pytest.mark.parametrize(
    "call",
    [
        lambda aligner, _: aligner.align(CORPUS, scores=True),
        lambda aligner, _: aligner.lexicon(top=50),
        lambda aligner, folder: aligner.write_links(PAIRS * 9, folder / "links"),
        lambda aligner, _: Aligner.load(aligner.path),
        lambda *_: lexalign.train(PAIRS * 9),
    ],
)
def test_a_full_disk_is_the_packages_own_error(aligner, tmp_path, call):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        with pytest.raises(LexalignError, match=r"^cannot write"):
            call(aligner, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("ending", ["exit 0", "exit 1", "kill -9 $$"])
@pytest.mark.parametrize("text", [CORPUS, PAIRS])
def test_a_command_that_dies_within_a_line_is_an_error(model, monkeypatch, tmp_path, ending, text):
    aligner = Aligner.load(model)
    dying = tmp_path / "dying"
    dying.write_text(f"""#!/bin/sh\nprintf '{{"links":[]}}\\n{{"li'\n{ending}\n""")
    dying.chmod(0o755)
    monkeypatch.setenv("LEXALIGN_COMMAND", str(dying))
    with pytest.raises(LexalignError, match=r"^lexalign.* (within a line|status|signal 9)"):
        aligner.align(text)
