import json
import subprocess
from pathlib import Path

import pytest

import lexalign

ROOT = Path(__file__).parents[3]
CORPUS = ROOT / "examples/en-fr.txt"
PAIRS = [tuple(line.split(" ||| ")) for line in CORPUS.read_text("utf-8").splitlines()]
DOG, DOG_LINKS = ("the black dog", "le chien noir"), [(0, 0), (1, 2), (2, 1)]


def command(*args):
    done = subprocess.run(["lexalign", *map(str, args)], check=True, capture_output=True)
    return done.stdout.decode()


def links_in(text):
    return [
        [tuple(map(int, link.split("-"))) for link in line.split()] for line in text.splitlines()
    ]


def records_in(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "en-fr.model"
    command("align", "-i", CORPUS, "--save", path)
    return path


@pytest.fixture(scope="session")
def expected(model):
    return links_in(command("apply", model, "-i", CORPUS))


@pytest.fixture(scope="session")
def aligner(model):
    with lexalign.Aligner.load(model) as loaded:
        yield loaded


@pytest.fixture
def started(monkeypatch):
    """The processes that are started from here on."""
    processes = []

    class Noted(subprocess.Popen):
        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            processes.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    return processes
