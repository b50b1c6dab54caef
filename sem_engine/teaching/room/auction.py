"""A market whose buyers and sellers are the class. In each town, sealed bids for one unit clear at one price.

    value = (100 down to 20) + 8 × income + a hidden shock of s.d. 9
    cost  = (20 up to 100)  − 12 × rain   + a hidden shock of s.d. 3

Income and rain are standard normal. They and the shocks are drawn afresh for each town and round.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

ROUNDS = 5  # in the usual game
TOWNS = 10  # and ten more for each further 500 students
TRADERS = 25  # on each side of a town's market
LADDER = (20, 100)
INCOME_EFFECT, RAIN_EFFECT = 8, 12
DEMAND_SHOCK, SUPPLY_SHOCK = 9, 3
HIGHEST_BID = 200


class Stall(NamedTuple):
    """A trader's place, which lasts the whole game."""

    town: int
    buys: bool
    slot: int  # among those on the same side


class Day(NamedTuple):
    """One round in one town. Only income and rain are public."""

    income: float
    rain: float
    values: tuple[int, ...]  # by slot
    costs: tuple[int, ...]

    def limit(self, stall: Stall) -> int:
        """The price at which the trader would neither gain nor lose."""
        return (self.values if stall.buys else self.costs)[stall.slot]


class Outcome(NamedTuple):
    price: float
    buyers: frozenset[int]  # the slots that traded
    sellers: frozenset[int]

    @property
    def quantity(self) -> int:
        return len(self.buyers)

    def includes(self, stall: Stall) -> bool:
        return stall.slot in (self.buyers if stall.buys else self.sellers)


def stall_of(number: int) -> Stall:
    """Students are dealt round the towns in the order that they joined, as buyers and sellers by turns."""
    region, place = divmod(number, 2 * TRADERS * TOWNS)
    arrival, town = divmod(place, TOWNS)
    return Stall(region * TOWNS + town, (arrival + town) % 2 == 0, arrival // 2)


def towns_for(students: int) -> int:
    return max([TOWNS, *(stall_of(number).town + 1 for number in range(students)[-TOWNS:])])


@lru_cache(maxsize=1024)
def day_in(seed: int, town: int, round_number: int) -> Day:
    """The rungs of each ladder are dealt again, so that no student is priced out all game."""
    draws = np.random.default_rng([seed, town, round_number])
    income, rain = (draws.standard_normal(2).round(1) + 0.0).tolist()
    shifts = (
        INCOME_EFFECT * income + draws.normal(0, DEMAND_SHOCK),
        -RAIN_EFFECT * rain + draws.normal(0, SUPPLY_SHOCK),
    )
    values, costs = (
        np.clip(draws.permutation(np.linspace(*LADDER, TRADERS)) + shift, 1, HIGHEST_BID).round().astype(int)
        for shift in shifts
    )
    return Day(income, rain, tuple(values.tolist()), tuple(costs.tolist()))


def clear(bids: Sequence[int], asks: Sequence[int]) -> Outcome:
    """As many trades as can be made, at the middle of the prices that leave nobody wanting more."""
    buyers = sorted(range(len(bids)), key=lambda slot: -bids[slot])
    sellers = sorted(range(len(asks)), key=lambda slot: asks[slot])
    high, low = [bids[slot] for slot in buyers], [asks[slot] for slot in sellers]
    count = sum(bid >= ask for bid, ask in zip(high, low, strict=False))
    floor = max([*low[:count], *high[count:]])
    ceiling = min([*high[:count], *low[count:]])
    return Outcome((floor + ceiling) / 2, frozenset(buyers[:count]), frozenset(sellers[:count]))


def trade(day: Day, offers: Mapping[Stall, int]) -> Outcome:
    """Clear one town. In every seat that made no offer, a robot bids its true value or cost."""
    bids, asks = list(day.values), list(day.costs)
    for stall, offer in offers.items():
        (bids if stall.buys else asks)[stall.slot] = offer
    return clear(bids, asks)


def gain(day: Day, outcome: Outcome, stall: Stall) -> float:
    margin = day.limit(stall) - outcome.price
    return (margin if stall.buys else -margin) + 0.0 if outcome.includes(stall) else 0.0
