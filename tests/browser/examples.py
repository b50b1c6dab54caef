"""Arrive with an example other than the one that a new visitor is shown."""

from sem_ui.session.work import from_example
from sem_ui.sharing.link import token_of


def on_klein(address):
    return f"{address}{'&' if '?' in address else '?'}work={token_of(from_example('klein'))}"
