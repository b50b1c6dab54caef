"""The textbook systems in datasets/systems/, which have no data."""

import tomllib
from functools import cache

from sem_engine.data.catalogue import DATASETS
from sem_engine.model.model import Model
from sem_engine.model.parser import parse_model


@cache
def textbook_systems() -> dict[str, Model]:
    """By title, in the order of the file."""
    texts = tomllib.loads((DATASETS / "systems" / "textbook.toml").read_text(encoding="utf-8"))
    return {title: parse_model(text) for title, text in texts.items()}
