"""Simultaneous-equation models."""

from sem_engine.errors import SemError

__all__ = ["SemError"]
