"""Notes, offers and methods carry their facts, and nothing has to read them from words or keys."""

import copy
import pickle

import pytest

import sem_engine as sem
from sem_engine.estimators import METHODS, Method, Options, two_stage
from sem_engine.notes import as_note, stored_note
from sem_engine.simulation.findings import moment_note

KLEIN, FOOD = sem.example("klein"), sem.example("kmenta")


def test_notes_are_strings_with_a_kind_a_severity_and_a_subject():
    frame = KLEIN.table.frame.copy()
    frame.loc[5, "G"] += 3
    notes = sem.estimate(KLEIN.model, frame).notes
    by_kind = {note.kind: note for note in notes}
    assert by_kind["dropped_rows"].severity == "remark"
    broken = by_kind["broken_identity"]
    assert broken == f"Warning: {broken.body}" and "G" in broken.subject[0]
    assert "consumption" in by_kind["weak_instruments"].subject
    for twin in (copy.deepcopy(broken), pickle.loads(pickle.dumps(broken))):
        assert twin == broken and vars(twin) == vars(broken)


def test_only_stored_words_make_a_warning():
    assert as_note("Warning: is the name of a column").severity == "remark"
    assert stored_note("Warning: it leaks").severity == "warning"


def test_a_method_that_declares_nothing_is_claimed_nothing(monkeypatch):
    bare = Method("bare", "Bare", "Bare", lambda problem, _: two_stage(problem, Options()))
    monkeypatch.setitem(METHODS, "bare", bare)
    with pytest.raises(sem.EstimationError, match="Bare has no robust covariance"):
        sem.estimate(FOOD.model, FOOD.table, "bare", cov="robust")
    fits = sem.compare(FOOD.model, FOOD.table, ["bare", "2sls"], cov="robust")
    assert fits["bare"].convention.startswith("Classical") and "robust" in fits["2sls"].convention
    truth = fits["2sls"]
    runs = sem.monte_carlo(FOOD.model, truth.params, truth.sigma, 50, 5, ["bare", "2sls"])
    assert "2SLS" in moment_note(runs, "supply") and "Bare" not in moment_note(runs, "supply")
