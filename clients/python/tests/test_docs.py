"""Runs the examples of the docs, each page's in one folder and in order."""

import importlib
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from conftest import PAIRS, ROOT, links_in


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


def output_of(args, folder, **options):
    done = subprocess.run(args, cwd=folder, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", ["docs/python.md", "clients/python/README.md"])
def test_python_examples_print_what_they_say(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for code in blocks(page, "python"):
        said = re.findall(r"print\(.*\)  # (.*)", code)
        assert output_of([sys.executable, "-c", code], tmp_path).splitlines() == said


def test_the_recipes_give_links_inside_their_tokens_and_a_shortlist(tmp_path):
    def shell(script, **options):
        return output_of(["bash", "-euo", "pipefail", "-c", script], tmp_path, **options)

    raw = [[side.replace(" .", ".").capitalize() for side in pair] for pair in PAIRS]
    for language, lines in zip(["en", "fr"], zip(*raw, strict=True), strict=True):
        shell(
            f"""tee text | zstd -o corpus.{language}.zst
            cp corpus.{language}.zst mono.{language}.zst
            sed 's/ / ▁ /g; s/[.]/ ./' text | zstd -o corpus.tok-icu.{language}.zst
            spm_train --input text --model_prefix vocab --vocab_size 70
            mv vocab.model vocab.{language}.spm""",
            input="\n".join(lines) + "\n",
        )
    for script in blocks("docs/pipelines.md", "sh"):
        shell(script)

    def read(name):
        return shell(f"zstd -dcf {name}")

    pieces = [read(f"corpus.spm.{language}.zst").splitlines() for language in ["en", "fr"]]
    for name, pairs in [("corpus", raw), ("corpus.spm", zip(*pieces, strict=True))]:
        for links, (source, target) in zip(links_in(read(f"{name}.aln.zst")), pairs, strict=True):
            assert links
            assert all(i < len(source.split()) and j < len(target.split()) for i, j in links)
    assert links_in(read("corpus.aln.zst"))[0] == [(0, 0), (1, 1), (2, 2)]
    assert links_in(read("corpus.tok-icu.aln.zst"))[0] == [(0, 0), (2, 2), (4, 4), (5, 5)]
    assert read("mono.aln.zst") == read("corpus.aln.zst")
    rows = [line.split(" ") for line in read("lex.s2t.pruned.zst").splitlines()]
    assert {source for _, source, _ in rows} == set(" ".join(pieces[0]).split())
    assert {target for target, _, _ in rows} <= set(" ".join(pieces[1]).split())


def test_the_opusfilter_entries_load_and_filter(model):
    (step,) = yaml.safe_load(*blocks("docs/pipelines.md", "yaml"))["steps"]
    unrelated = ("the cat eats the fish .", "un enfant lit un livre .")
    assert step["parameters"]["filters"]
    for entry in step["parameters"]["filters"]:
        module = importlib.import_module(entry.pop("module"))
        ((name, parameters),) = entry.items()
        own = getattr(module, name)(**parameters, workdir=str(model.parent))
        assert list(own.filter([PAIRS[0], unrelated])) == [PAIRS[0]]
