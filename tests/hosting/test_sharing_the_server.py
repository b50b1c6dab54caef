"""What lets a class share one server: common results, the queue of pages and the second process."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sem_engine as sem
from sem_engine.estimators import Options
from sem_engine.simulation import Simulation, World
from sem_engine.teaching.examples import experiments
from sem_ui.hosting import queueing, tuning
from sem_ui.hosting.second_core import SecondCore
from sem_ui.screens.monte_carlo import jobs
from sem_ui.screens.monte_carlo.turns import advanced
from sem_ui.session.memory import Memory
from tests.engine.cases import data


def test_a_class_that_asks_at_once_computes_once():
    memory, computed, together = Memory(2), [], threading.Barrier(8)

    def slowly():
        computed.append(object())
        time.sleep(0.05)
        return computed[-1]

    def ask(_):
        together.wait()
        return memory.recall("fits", slowly)

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(ask, range(8))) == set(computed) and len(computed) == 1


def test_memory_keeps_the_latest_and_no_failure():
    memory = Memory(2)
    with pytest.raises(ZeroDivisionError):
        memory.recall("a", lambda: 1 / 0)
    assert [memory.recall(key, lambda: "first") for key in "abac"] == ["first"] * 4
    assert [memory.recall(key, lambda: "again") for key in "cab"] == ["first", "first", "again"]


def page_after(queue, events, name):
    def draw():
        with queue.turn():
            events.append(name)

    (thread := threading.Thread(target=draw)).start()
    thread.join(0.05)
    return thread


def test_pages_are_drawn_in_order(monkeypatch):
    monkeypatch.setattr(queueing, "LONGEST_TURN", 60)
    queue, events = queueing.Queue(), []
    with pytest.raises(ZeroDivisionError), queue.turn():
        waiting = page_after(queue, events, "second")
        events.append("first")
        raise ZeroDivisionError
    waiting.join(30)
    assert events == ["first", "second"] and not queue.is_busy


def test_a_page_that_waits_more_than_a_turn_marks_the_server_busy(monkeypatch):
    monkeypatch.setattr(queueing, "LONGEST_TURN", 60)
    queue = queueing.Queue()
    with queue.turn():
        waiting = page_after(queue, [], "second")
        monkeypatch.setattr(queueing, "LONGEST_TURN", 0)
    waiting.join(30)
    assert queue.is_busy


@pytest.mark.parametrize("longest", [0.01, 60])
def test_a_page_that_is_long_or_waiting_holds_nobody_up(monkeypatch, longest):
    monkeypatch.setattr(queueing, "LONGEST_TURN", longest)
    queue, events = queueing.Queue(), []
    with queue.turn():
        if longest == 60:
            queue.give_way()
        page_after(queue, events, "second").join(30)
        assert events == ["second"]


def test_a_busy_server_collects_garbage_only_when_it_has_grown(monkeypatch):
    collections, release = [], tuning.ReleaseMemory()
    monkeypatch.setattr(tuning.gc, "collect", lambda: collections.append(1))
    monkeypatch.setattr(tuning, "_BUSY", -1)
    release()
    release()
    assert len(collections) == 1
    held = np.ones(2**24)
    release()
    assert len(collections) == 2 and held.all()
    monkeypatch.setattr(tuning, "_BUSY", float("inf"))
    release()
    assert len(collections) == 3


@pytest.fixture
def second(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    core, deadline = SecondCore(), time.monotonic() + 60
    core.start()
    while not core.process and time.monotonic() < deadline:
        time.sleep(0.05)
    with core.process:
        yield core


@pytest.mark.slow
def test_the_second_process_gives_the_same_study_and_ends_with_the_server(second, monkeypatch):
    experiment, process = experiments()["klein"], second.process
    monkeypatch.setattr(jobs, "SECOND_CORE", second)
    monkeypatch.setattr(jobs, "_FIRST_TURN_CELLS", 1)
    job = jobs.Job({0: experiment.world()}, jobs.Plan(50, experiment.methods, 7, Options()))
    job.work(0)
    first = job._simulation
    job.work(60)
    assert first.done == 1 and job.finished, "the later turns worked on a copy"
    for method, values in experiment.run(replications=50, seed=7).estimates.items():
        np.testing.assert_allclose(job.runs[0].estimates[method], values, rtol=1e-7)
    assert second.call(lambda: "not to be copied") == "not to be copied"
    with pytest.raises(sem.ModelError):
        second.call(sem.parse_model, "q ~")
    assert second.call(os.getpid) == process.pid
    process.stdin.close()
    assert process.wait(30) == 0


@pytest.mark.slow
def test_a_clustered_panel_travels_and_work_goes_on_if_the_second_process_dies(second):
    text = "invest ~ lag(value) + log(value)\ntime: year\npanel: firm\neffects: firm, year\nweights: capital"
    fit = sem.estimate(text, data("grunfeld"), "ols")
    world = World(fit.model, fit.params, fit.sigma, data=data("grunfeld"))
    here = Simulation(world, 5, ["ols"], options=Options("cluster"))
    there = second.call(advanced, here, 5)[0]
    assert (here.done, there.done) == (0, 5)
    here.advance()
    np.testing.assert_allclose(there.runs().std_errors["ols"], here.runs().std_errors["ols"], rtol=1e-9)

    second.process.kill()
    assert second.call(os.getpid) == os.getpid() and second.process is None
