"""One turn of a study. A second process may take it, so this module imports only the engine."""

import time

from sem_engine.simulation import Simulation


def advanced(simulation: Simulation, replications: int) -> tuple[Simulation, float]:
    """The study a little further on, and the seconds of computing that this took."""
    start = time.thread_time()
    if simulation.remaining:
        simulation.advance(replications)
    return simulation, time.thread_time() - start
