import gc
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice

import pytest
from conftest import DOG, DOG_LINKS, PAIRS

from lexalign import Aligner, LexalignError


@pytest.fixture
def fresh(model):
    with Aligner.load(model) as aligner:
        yield aligner


def test_one_process_takes_far_more_than_its_pipes_hold(fresh, started, expected):
    count = 0
    for found, links in zip(fresh.stream(islice(cycle(PAIRS), 50_000)), cycle(expected)):
        assert found.links == links
        count += 1
    assert fresh.align_pair(*DOG).links == DOG_LINKS
    fresh.close()
    assert (count, [process.returncode for process in started]) == (50_000, [0])


def test_an_endless_stream_can_be_left_and_others_run_inside_it(fresh, expected):
    for found, links in zip(fresh.stream(cycle(PAIRS)), expected, strict=False):
        assert (found.links, fresh.align_pair(*DOG).links) == (links, DOG_LINKS)
    assert fresh.align_pair(*DOG).links == DOG_LINKS


def test_threads_get_their_own_answers(aligner, expected):
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda pair: aligner.align_pair(*pair).links, PAIRS * 5)
        assert list(found) == expected * 5


def test_a_forked_child_has_its_own_process_and_does_not_hold_the_parents(fresh):
    fresh.align_pair(*DOG)
    ours, theirs = multiprocessing.Pipe()

    def work():
        theirs.send(fresh.align_pair(*DOG).links)
        theirs.recv()

    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    assert ours.recv() == DOG_LINKS
    fresh.close()
    ours.send(None)
    child.join()


def test_an_aligner_in_use_can_be_pickled(aligner):
    aligner.align_pair(*DOG)
    with pickle.loads(pickle.dumps(aligner)) as copy:
        assert copy.align_pair(*DOG).links == DOG_LINKS


def test_a_killed_process_is_an_error_and_the_next_call_starts_another(fresh, started):
    def pairs():
        yield from islice(cycle(PAIRS), 10_000)
        started[0].kill()

    with pytest.raises(LexalignError, match="stopped by signal 9"):
        fresh.align(pairs())
    assert fresh.align_pair(*DOG).links == DOG_LINKS


def test_processes_end_when_they_are_too_many_or_their_aligner_is_dropped(model, started):
    aligner = Aligner.load(model)
    for threshold in [0.1, 0.2, 0.3, 0.4]:
        aligner.align_pair(*DOG, threshold=threshold)
    assert started[-4].wait(60) == 0
    assert [process.returncode for process in started[-3:]] == [None] * 3
    del aligner
    gc.collect()
    assert [process.wait(60) for process in started[-3:]] == [0] * 3


def test_a_script_that_closes_nothing_ends_and_hears_its_warnings(model):
    script = f"""
import lexalign
aligner = lexalign.Aligner.load({str(model)!r})
aligner.align([("a", ""), ("a", "b")])
"""
    done = subprocess.run([sys.executable, "-X", "dev", "-c", script], capture_output=True)
    assert (done.returncode, done.stderr.count(b"\n")) == (0, 1)
    assert b"skipped 1 line with an empty side" in done.stderr
