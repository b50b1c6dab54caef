"""Solve an estimated system: multipliers, characteristic roots, simulation and comparative statics."""
