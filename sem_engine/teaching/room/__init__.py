"""The rules of what a class does on its phones, as pure functions: a vote, one sample each, and a market."""

from sem_engine.teaching.room.auction import (
    HIGHEST_BID,
    ROUNDS,
    Day,
    Outcome,
    Stall,
    clear,
    day_in,
    gain,
    stall_of,
    towns_for,
    trade,
)
from sem_engine.teaching.room.auction_data import (
    MARKET_MODEL,
    MARKET_TRUTH,
    STEEPEST_GUESS,
    Findings,
    Line,
    findings,
    market_data,
    robot_guesses,
)
from sem_engine.teaching.room.populations import MOST_ROWS, Population, population_like, read_population
from sem_engine.teaching.room.samples import Draw, Estimate, draw_sample
from sem_engine.teaching.room.votes import Question, multiple_choice, read_question, robot_votes, tally

__all__ = [
    "HIGHEST_BID",
    "MARKET_MODEL",
    "MARKET_TRUTH",
    "MOST_ROWS",
    "ROUNDS",
    "STEEPEST_GUESS",
    "Day",
    "Draw",
    "Estimate",
    "Findings",
    "Line",
    "Outcome",
    "Population",
    "Question",
    "Stall",
    "clear",
    "day_in",
    "draw_sample",
    "findings",
    "gain",
    "market_data",
    "multiple_choice",
    "population_like",
    "read_population",
    "read_question",
    "robot_guesses",
    "robot_votes",
    "stall_of",
    "tally",
    "towns_for",
    "trade",
]
