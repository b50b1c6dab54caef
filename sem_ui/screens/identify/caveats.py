"""What the model's text and the data add to the grid's picture of the system."""

from collections.abc import Iterator

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.formatting import warning
from sem_engine.model import CONSTANT, Term, columns_in
from sem_engine.teaching.working import factor_terms
from sem_ui.screens.identify.evidence import current_sample
from sem_ui.session import state


def row_notes(model: sem.Model) -> Iterator[str]:
    """A sentence for each line of the model that the grid has no place for."""
    if model.definitions:
        meanings = (
            f"{item.name} is measured as {item.term}, and taken as given"
            if item.given
            else f"{item.name} stands for {item.term}"
            for item in model.definitions
        )
        yield "; ".join(meanings) + "."
    if model.effects:
        yield (
            f"Fixed effects for {listed(model.effects)} take the constant's place in every equation, so they "
            "identify none. An instrument has to vary apart from them."
        )
    rows = [f"the panel of {model.panel}"] * bool(model.panel) + [f"the weights {model.weights}"] * bool(
        model.weights
    )
    rows += [f"the sample {listed(model.sample)}"] * bool(model.sample)
    if rows:
        yield f"The verdicts do not depend on {listed(rows, word='or')}; the estimates below do."


def recount_notes(model: sem.Model) -> list[str]:
    """The grid shows a column of categories once, and keeps a variable that the fixed effects absorb."""
    if not (model.effects or _has_categories(model)):
        return []
    try:
        estimated = current_sample().model
    except sem.SemError:
        return []
    shown = sem.identify(model)
    outcomes = [
        f"“{label}” is {found.predicate}"
        for label, found in sem.identify(estimated).items()
        if found.surplus != shown[label].surplus and not found.ordinary
    ]
    gone = [t for t in model.structure.variables if t != CONSTANT and t not in estimated.structure.variables]
    causes = " ".join(_fate(term, estimated) for term in gone)
    said = f"the data change the count. {causes} As estimated, {' And '.join(outcomes)}"
    return [warning("recount", said, gone)] if outcomes else []


def _has_categories(model: sem.Model) -> bool:
    text = state.current().table.frame.select_dtypes(exclude="number").columns
    return bool(text.isin(model.columns).any() or factor_terms(model))


def _fate(term: Term, estimated: sem.Model) -> str:
    names = {column.name for column in columns_in(term.expr)}
    dummies = sum(
        any(column.level is not None for column in columns) and {column.name for column in columns} == names
        for columns in (columns_in(other.expr) for other in estimated.structure.variables)
    )
    if not dummies:
        return f"The fixed effects absorb {term.title}."
    made = "one dummy" if dummies == 1 else f"{dummies} dummies"
    return f"The grid has one column for {term.title}, but its categories make {made}."
