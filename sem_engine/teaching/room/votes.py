"""A question with a few choices, and the count of a class's votes on it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sem_engine.formatting import number
from sem_engine.teaching.fields import Fields
from sem_engine.teaching.practice import MarketQuestion

_MOST_CHOICES = 9
_ROBOTS_WHO_KNOW = (0.2, 0.6)  # before and after discussion; the rest guess


@dataclass(frozen=True)
class Question:
    """All of it is plain text."""

    text: str
    choices: tuple[str, ...]
    answer: int  # counted from 0
    setup: tuple[str, ...] = ()  # lines to read first
    reasons: tuple[str, ...] = ()  # what each choice is, for when the answer is out


def read_question(table: object) -> Question:
    fields = Fields(table, ("text", "choices", "answer", "setup", "reasons"))

    def lines(key: str, fewest: int, most: int) -> tuple[str, ...]:
        return tuple(
            Fields({key: line}, [key]).text(key, most=3000) for line in fields.items(key, fewest, most)
        )

    choices = lines("choices", 2, _MOST_CHOICES)
    explained = len(choices) if fields.given.get("reasons") else 0
    return Question(
        fields.text("text", most=3000),
        choices,
        fields.whole("answer", 0, len(choices) - 1),
        lines("setup", 0, 10),
        lines("reasons", explained, explained),
    )


def multiple_choice(question: MarketQuestion) -> Question:
    """A question with a number for its answer. The wrong choices are where the common mistakes lead."""

    def shown(value: float) -> str:
        return f"{value:.2f}".replace("-", "−")

    options = {shown(question.answer): (question.answer, f"{question.instrument} traces {question.curve}.")}
    for value, reason in question.slips():
        options.setdefault(shown(value), (value, reason))
    choices = sorted(options, key=lambda text: options[text][0])
    effects = (
        f"One more unit of {name} moves quantity by {number(quantity, 3)} and price by {number(price, 3)}."
        for name, (quantity, price) in question.reduced_forms[
            sorted([question.story.demand, question.story.supply])
        ].items()
    )
    return Question(
        f"What is the slope of {question.curve}: the change in quantity when price rises by 1?",
        tuple(choices),
        choices.index(shown(question.answer)),
        (question.story.text, *effects),
        tuple(options[text][1] for text in choices),
    )


def tally(question: Question, votes: Iterable[int]) -> list[int]:
    counts = Counter(votes)
    return [counts[choice] for choice in range(len(question.choices))]


def robot_votes(question: Question, seed: int, ballot: int, robots: int) -> list[int]:
    """More of them are right at the second ballot, as a class is after talking it over."""
    draws = np.random.default_rng([seed, ballot])
    knows = draws.random(robots) < _ROBOTS_WHO_KNOW[ballot]
    return np.where(knows, question.answer, draws.integers(len(question.choices), size=robots)).tolist()
