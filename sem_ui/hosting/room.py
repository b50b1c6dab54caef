"""Moved to address.py."""

from sem_ui.hosting.address import for_others as for_the_room

__all__ = ["for_the_room"]
