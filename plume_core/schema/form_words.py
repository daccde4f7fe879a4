"""Messages about [planting] for someone who fills in a form and never sees a key."""

import re

from . import TABLES

_PHRASES = {
    "[planting] protect lies": "Those to protect lie",
    "[planting] protect has": "Those to protect have",
    "[planting] protect": "whom to protect",
    "[planting] candidates has": "Where planting is allowed, there is",
    "[planting] candidates": "where planting is allowed",
    "[planting] area_ha is": "The area to plant is",
    "[planting] budget": "The budget",
    "[planting]": "The plan",
    "larger than the candidates'": "larger than the allowed",
    "the candidates": "the allowed land",
    "Use smaller [grid] bounds": "Use a smaller map area",
    "[grid] bounds": "the map area",
    "the grid": "the map area",
    "Remove `grid = false`": "Choose a map area",
    "with existing = true": 'as "Already there"',
}


def in_form_words(text: str) -> str:
    for phrase, words in _PHRASES.items():
        text = text.replace(phrase, words)
    table = TABLES["planting"]
    text = re.sub(
        r"`(\w+)`", lambda key: f'"{table[key[1]].label}"' if key[1] in table else key[0], text
    )
    return text[:1].upper() + text[1:]
