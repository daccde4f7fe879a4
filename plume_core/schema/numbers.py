"""Numbers as people type them: with a decimal point or comma, and grouped digits."""

import math
import re
import unicodedata

from .words import quote

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}}|[{group}]\d\d(?=[{group}]))+([{mark}]\d*)?"
    )
    for mark, group in ((".", ", '"), (",", ". '"))
}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'"})


def read_number(text: str, decimal: str) -> float | None:
    """The value of `text` if its decimal mark is `decimal`; None if it then is no number."""
    if not text.isascii():
        if any(unicodedata.category(letter) == "No" for letter in text):
            return None  # normalising would turn 10³ into 103
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    text = text.strip().removeprefix("'")
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^\d+\-{decimal}]", "", text)
    elif decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def parse_number(text: str) -> float:
    """One typed number: "2,5" is 2.5. Raises ValueError with the reason, as for "1,234"."""
    with_point, with_comma = read_number(text, "."), read_number(text, ",")
    if with_point is None and with_comma is not None:
        return with_comma
    if with_point is None:
        raise ValueError(f"{quote(text)} is not a number")
    if "," in text and with_comma is not None:
        raise ValueError(
            f"{quote(text)} could be {with_comma:g} or {with_point:g}; write one of these"
        )
    return with_point


def parse_numbers(text: str) -> list[float]:
    """A typed list: "1; 2,5", "1 2.5" and "[1, 2.5]" are the same, and "2,5" is one number."""
    inner = text.strip().strip("[]()")
    if ";" in inner:
        parts = inner.split(";")
    elif inner != text.strip() or re.search(r",\s|,\S*[,.]|\.\S*,", inner):
        parts = re.split(r"[,\s]+", inner)
    else:
        parts = inner.split()
    return [parse_number(part) for part in parts if part.strip()]
