"""Serving a class: the room's address, what the server keeps of its visitors, and how they share one process."""
