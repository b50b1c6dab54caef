"""The report's specification tests. Where two of them differ, one draws the conclusion and the other defers to it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from sem_engine.errors import listed
from sem_engine.fitting import Advice, EquationTests
from sem_engine.inference import Test

_RESTRICTIONS = ("hansen_sargan", "likelihood_ratio", "hansen_j", "hausman")


def of_equation(tests: EquationTests, advice: Advice) -> list[Test]:
    """The engine has already ranked the tests of the instruments. That of exogeneity follows the advised errors."""
    exogeneity = [tests.wu_hausman, tests.difference_in_j]
    if advice.options.get("cov", "classical") != "classical":
        exogeneity.reverse()
    first = [test for test in tests if test not in exogeneity]
    return [*first, *_led_by_first(exogeneity), tests.serial_correlation, tests.heteroskedasticity]


def of_system(tests: Mapping[str, Test], advice: Mapping[str, Advice]) -> list[Test]:
    """Those of the restrictions defer to the equations' own tests, on which the advice rests."""
    contradicted = [
        label
        for label, item in advice.items()
        if item.verdict == "invalid" and item.evidence[0].kind in ("overidentification", "anderson_rubin")
    ]
    if contradicted:
        names = listed(contradicted, most=3)
        other = f"Not rejected at 5%, but the instruments of {names} fail their own test: go by that."
    else:
        other = (
            "Rejected at 5%, though the advice finds no such fault in any one equation. That is a reason to estimate "
            "the equations one at a time."
        )
    restrictions = [
        replace(test, sentence=other) if test.applies and test.rejects != bool(contradicted) else test
        for key, test in tests.items()
        if key in _RESTRICTIONS
    ]
    return [*restrictions, *_led_by_first(test for key, test in tests.items() if key not in _RESTRICTIONS)]


def _led_by_first(tests: Iterable[Test]) -> Iterator[Test]:
    leaders: dict[str, Test] = {}
    for test in tests:
        leader = leaders.setdefault(test.null, test) if test.applies else test
        outcome = "Rejected" if test.rejects else "Not rejected"
        deferring = f"{outcome} at 5%, unlike {leader.name} above, so that evidence is not clear-cut."
        yield test if test.rejects == leader.rejects else replace(test, sentence=deferring)
