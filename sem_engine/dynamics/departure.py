"""Where a forecast sets out from: the last residuals, and why its first period jumps, if it does."""

import numpy as np

from sem_engine.arrays import Array
from sem_engine.dynamics.future import Future
from sem_engine.dynamics.history import History
from sem_engine.dynamics.system import System
from sem_engine.formatting import amount
from sem_engine.notes import Note, warning

_RECENT = 20  # periods
_FAR = 4.5  # median absolute deviations from the usual change, which are three standard deviations


class Departure:
    """For the new rows of one unit, of which `row` is the first."""

    def __init__(self, system: System, future: Future) -> None:
        self._system, self._future = system, future
        self.row = int(future.steps.argmin())
        origin, units = int(future.origins[self.row]), system.fit._sample.units
        self.history = History(system, _RECENT, None if units is None else int(units[origin]), origin)
        self._before = system.observed(np.array([origin]))[0]

    def residual_notes(self) -> list[Note]:
        fit, period = self._system.fit, self.history.labels[-1]
        typical = np.sqrt(np.diag(fit.sigma))
        return [
            Note(
                "last_residual",
                f"In {period}, {equation.left.title} was {amount(abs(last), 3)} {'below' if last < 0 else 'above'} "
                f"what its equation gives; a typical residual is {amount(size, 3)}.",
                [equation.label],
            )
            for equation, last, size in zip(
                fit.model.equations, self.history.residuals[-1], typical, strict=False
            )
        ]

    def jump(self, name: str, values: Array, variables: Array, add_factors: Array) -> Note | None:
        """The forecast's `values`, model's `variables` and `add_factors` are those of the first new row."""
        g, history = self._system.names.index(name), self.history
        changes, jump = np.diff(history.actual[:, g]), values[g] - history.actual[-1, g]
        if self._future.steps[self.row] != 1 or len(changes) < 4:
            return None
        surprises = np.abs(np.append(changes, jump) - np.median(changes))
        far = max(_FAR * np.median(surprises[:-1]), 2 * np.median(np.abs(changes)), surprises[-5:-1].max())
        if not surprises[-1] > far > 0:  # a series that has stood still has no usual change to go by
            return None
        low, high = np.quantile(changes, [0.1, 0.9])
        return warning(
            "jump",
            f"The forecast of {name} jumps from {amount(history.actual[-1, g])} in {history.labels[-1]} to "
            f"{amount(values[g])}, though most of its recent changes lie between {amount(low, 2)} and "
            f"{amount(high, 2)}. {self._cause(np.sign(jump) * self._system.inverse[g], variables, add_factors)}",
            [name],
        )

    def _cause(self, response: Array, variables: Array, add_factors: Array) -> str:
        """The largest of the pushes that differ from the last period's. `response` is to a push on each row."""
        system, model = self._system, self._system.fit.model
        exogenous, last = model.structure.exogenous, self.history.residuals[-1]
        moves = (variables - self._before)[: len(exogenous)]
        each = np.eye(len(exogenous), len(variables)) * moves[:, None]
        by_variable = -system.residuals(each) @ response
        by_residual = ((add_factors - last) * response)[: len(model.equations)]
        if by_residual.sum() >= by_variable.max(initial=0):
            i = int(by_residual.argmax())
            others = f", and with the others that makes {amount(by_residual.sum(), 3)}" * (
                len(by_residual) > 1
            )
            return (
                f"The main reason is that the residual of {model.labels[i]} goes from {amount(last[i], 3)} to "
                f"{amount(add_factors[i], 3)}, which the model turns into a move of {amount(by_residual[i], 3)}"
                f"{others}. Carry the residuals forward in full to start from where the data end."
            )
        j = int(by_variable.argmax())
        now = self._future.values(exogenous[j])[self.row]
        return f"The main reason is that {exogenous[j].title} goes from {amount(now - moves[j])} to {amount(now)}."
