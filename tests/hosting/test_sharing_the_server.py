"""What lets a class share one server: common results and the queue of pages."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sem_ui.hosting import queueing, tuning
from sem_ui.session.memory import Memory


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
