import itertools
import os
import pickle
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from models.errors import ModelError
from scarcity_monitor import progress
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.pools import Failure, Processes, execute
from scarcity_monitor.jobs.runner import Job, Runner
from tests.jobs import calls


@pytest.fixture
def runner(tmp_path):
    return Runner(Cache(tmp_path / "cache"))


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log").touch()
    return tmp_path / "log"


def logged(x, log):
    return Job(calls.logged_square, (x, str(log)))


def outcomes(runner, jobs):
    found = dict(runner.attempt(jobs))
    return [found[job] for job in jobs]


def test_each_distinct_call_runs_once_and_results_keep_their_order(runner, log):
    jobs = [logged(x, log) for x in (3, 2, 3)]
    assert runner.run(jobs, "squares") == [9, 4, 9]
    assert runner.run(jobs, "squares") == [9, 4, 9]
    assert log.read_text().split() == ["3", "2"]


def test_jobs_share_the_results_that_they_need(runner, log):
    sums = [Job(calls.total, (logged(2, log), logged(x, log), 1)) for x in (3, 4)]
    assert runner.run(sums, "sums") == [14, 21]
    assert sorted(log.read_text().split()) == ["2", "3", "4"]
    assert sums[0]() == 14


def test_a_failure_reaches_only_the_jobs_that_need_it_and_is_not_cached(runner):
    bad = Job(calls.refuse, (1,))
    jobs = [Job(calls.total, (bad, 1)), Job(calls.square, (5,)), Job(calls.total, (bad, 2))]
    assert list(map(str, outcomes(runner, jobs))) == ["no answer for 1", "25", "no answer for 1"]
    assert [job.key in runner.cache for job in (bad, *jobs)] == [False, False, True, False]
    with pytest.raises(ModelError, match="no answer for 1"):
        runner.run(jobs, "sums")


def test_jobs_are_drawn_only_as_they_are_needed(runner):
    drawn = []
    jobs = (drawn.append(x) or Job(calls.square, (x,)) for x in range(1000))
    assert next(runner.attempt(jobs))[1] == 0
    assert drawn == [0]


def test_lost_local_workers_cost_no_other_call(tmp_path, capfd):
    jobs = [
        Job(calls.die_once, (2, str(tmp_path / "died"))),
        Job(calls.die, (0,)),
        Job(calls.refuse, (1,)),
        *(Job(calls.square, (x,)) for x in (3, 4, 5)),
    ]
    retried, fatal, refused, *others = outcomes(Runner(Cache(tmp_path), workers=2), jobs)
    assert (retried, others) == (4, [9, 16, 25])
    assert "3 workers died" in str(fatal)
    assert isinstance(refused.error, ModelError)
    assert "a worker was lost" in capfd.readouterr().err


def test_an_open_pool_serves_several_runs_under_its_own_variables(tmp_path, monkeypatch):
    monkeypatch.setenv("SHADE", "ours")
    with closing(Processes(1, {"SHADE": "theirs", "TINT": "new"})) as pool:
        runner = Runner(Cache(tmp_path), pool=pool)
        [(shade, first)] = runner.run([Job(calls.variable, ("SHADE",))], "shade")
        [(tint, second)] = runner.run([Job(calls.variable, ("TINT",))], "tint")
    assert (shade, tint) == ("theirs", "new") and first == second != os.getpid()
    assert os.environ["SHADE"] == "ours" and "TINT" not in os.environ


def test_an_uncached_job_runs_each_time(runner, log):
    job = Job(calls.logged_square, (3, str(log)), cached=False)
    assert runner.run([job], "square") == runner.run([job], "square") == [9]
    assert log.read_text().split() == ["3", "3"]


def test_a_log_hears_of_a_step_once_and_of_cached_work_never(runner, capsys):
    for first in (0, 10):
        runner.run([Job(calls.square, (x,)) for x in range(first, first + 10)], "Twice ten")
    runner.run([Job(calls.square, (3,))], "Known already")
    assert capsys.readouterr().err == "Twice ten\n"


def test_a_log_hears_how_far_a_long_step_is(runner, capsys, monkeypatch):
    seconds = itertools.count(step=40)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(seconds)))
    runner.run([Job(calls.square, (x,)) for x in range(4)], "Slow")
    assert capsys.readouterr().err.splitlines() == ["Slow", "Slow: 1/4", "Slow: 3/4"]


def test_a_terminal_gets_a_counter_that_leaves_one_line(runner, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    runner.run([Job(calls.square, (x,)) for x in range(2)], "Counted")
    written = capsys.readouterr().err
    assert written.count("\n") == 1 and "Counted: 1/2" in written
    assert written.split("\r")[-2].isspace()


def test_a_worker_with_other_code_gives_no_result():
    reply = pickle.loads(execute(pickle.dumps(((calls.square, (2,)), b"another digest"))))
    assert isinstance(reply, Failure)
    assert "differ from the client's" in str(reply)


def test_an_entry_cut_or_altered_at_any_byte_counts_as_absent(runner):
    job = Job(calls.square, (7,))
    runner.run([job], "square")
    (entry,) = (runner.cache.folder / "results").iterdir()
    whole = entry.read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            entry.write_bytes(damaged)
            assert job.key not in runner.cache
    assert runner.run([job], "square") == [49]
    assert entry.read_bytes() == whole


def test_a_damaged_entry_that_another_job_needs_is_computed_again(runner, log):
    runner.run([logged(3, log)], "square")
    (entry,) = (runner.cache.folder / "results").iterdir()
    entry.write_bytes(entry.read_bytes()[:-1])
    assert runner.run([Job(calls.total, (logged(3, log), 1))], "sum") == [10]
    assert log.read_text().split() == ["3", "3"]


def test_an_entry_under_another_name_is_refused(runner):
    runner.cache.store("a", 1)
    (runner.cache.folder / "results" / "a").rename(runner.cache.folder / "results" / "b")
    with pytest.raises(KeyError):
        runner.cache.load("b")


SHARER = """
import sys
from pathlib import Path
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.runner import Job, Runner
from tests.jobs.calls import large

runner = Runner(Cache(Path(sys.argv[1])))
jobs = [Job(large, (x,)) for x in range(10)]
print(flush=True)
input()
for round in range(20):
    assert runner.run(jobs, "large") == [bytes([x]) * 300_000 for x in range(10)]
    for x, job in enumerate(jobs):
        runner.cache.store(job.key, large(x))
        assert runner.cache.load(job.key) == large(x)
"""


def test_two_processes_sharing_a_cache_never_see_a_partial_entry(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    sharers = [subprocess.Popen([sys.executable, "-c", SHARER, tmp_path], **pipes) for _ in "ab"]
    for sharer in sharers:
        sharer.stdout.readline()
    for sharer in sharers:
        sharer.stdin.write(b"\n")
        sharer.stdin.flush()
    for sharer in sharers:
        sharer.communicate()
    assert [sharer.returncode for sharer in sharers] == [0, 0]
    assert len(list((tmp_path / "results").iterdir())) == 10


def test_kept_workers_serve_later_runs_but_none_after_a_fault(tmp_path):
    runner = Runner(Cache(tmp_path), workers=2)

    def workers():
        jobs = [Job(calls.variable, (name,), cached=False) for name in ("PATH", "HOME")]
        return {pid for _, pid in runner.run(jobs, "")}

    with runner.keeping_workers():
        first = workers()
        assert workers() == first
        with pytest.raises(ModelError):
            runner.run([Job(calls.refuse, (1,)), Job(calls.square, (2,))], "")
        later = workers()
        assert later.isdisjoint(first)
        with runner.keeping_workers():
            assert workers() == later
        assert workers().isdisjoint(later)
    assert workers().isdisjoint(later)
