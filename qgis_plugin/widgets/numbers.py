"""Numbers as people type and read them under their locale."""

from qgis.PyQt.QtCore import QLocale

from ...plume_core.schema.numbers import parse_number, parse_numbers

_SWAP_MARKS = str.maketrans(".,", ",.")


def with_decimal_point(text: str) -> str:
    """Under a locale with a decimal comma, the text with its marks exchanged."""
    return text.translate(_SWAP_MARKS) if QLocale().decimalPoint() == "," else text


def read_typed(text: str, several: bool = False) -> float | list[float]:
    """Both 2.5 and 2,5 are 2.5. What might be thousands, such as a German 1.500, is refused."""
    return (parse_numbers if several else parse_number)(with_decimal_point(text))


def format_number(value: float, digits: int = 15) -> str:
    """With the locale's decimal mark, and never a thousands separator."""
    return with_decimal_point(f"{float(f'{value:.{digits}g}'):.15g}")
