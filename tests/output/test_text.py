"""Users' text stays text."""

import csv
import re
from html.parser import HTMLParser

import numpy as np
import pytest
import shapely

from plume_core.output.text import folder_names, readable, spreadsheet_text
from tests.output.helpers import X, Y, hourly_weather, make_result, solution

MARKUP = "<b>x</b>\"><i a='{{ 7 * 7 }}&lt;"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.texts.append(data)


def write_with_every_name(name, tmp_path):
    def solve(scenario, pollutant):
        solved = solution(scenario, pollutant)
        solved.series, solved.source_means = np.ones((48, 1)), np.ones((2, 1))
        solved.belt_capture, solved.warnings = np.ones(1), [name]
        return solved

    patch = shapely.box(X, Y, X + 50, Y + 50).wkt
    source = {"name": name, "group": name, "emission_g_s": 1}
    return make_result(
        solve=solve,
        title=name,
        weather=hourly_weather(tmp_path),
        pollutant={"name": name},
        stack=[source | {"x": X, "y": Y, "height_m": 9}],
        area=[source | {"geometry": patch}],
        belt=[{"name": name, "geometry": patch}],
        receptor=[{"name": name, "x": X + 100, "y": Y}],
        output={"limit": [{"name": name, "value_ug_m3": 5}]},
    ).write(tmp_path / "out")


def test_markup_is_text_in_the_report(tmp_path):
    page = Page(write_with_every_name(MARKUP, tmp_path) / "report.html")
    assert not page.tags & {"b", "i", "script"}
    assert page.texts.count(MARKUP) > 8


def test_a_formula_is_text_in_every_table(tmp_path):
    folder = write_with_every_name("=1+1", tmp_path)
    for name in ("receptors", "series", "shares", "belts"):
        with (folder / f"{name}.csv").open(newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=1+1" in cells
        assert "=1+1" not in cells
    assert "=1+1" in Page(folder / "report.html").texts


def test_other_alphabets_and_separators_survive(tmp_path):
    name = '绿带 "Müller", a;b'
    path = write_with_every_name(name, tmp_path) / "receptors.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")  # or Excel reads it as Latin-1
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["name"] == name


def test_the_report_needs_no_other_file(tmp_path):
    path = write_with_every_name("Works", tmp_path) / "report.html"
    links = Page(path).links
    assert links and all(link.startswith(("#", "data:")) for link in links)
    assert not re.search(r"@import|url\((?!#)", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("text", ["=A1", "+A1", "-A1", "@SUM(1)", " =1", "\t=1", "-1+1"])
def test_every_way_to_start_a_formula_is_caught(text):
    assert spreadsheet_text(text) == f"'{text}"


@pytest.mark.parametrize("cell", ["School", "-12", "a=b", -3.5])
def test_other_cells_are_unchanged(cell):
    assert spreadsheet_text(cell) == cell


def test_folder_names_are_distinct_on_every_system():
    names = ["PM2.5", "a/b", "a:b", "A?B", "..", "nul.txt", "tar. "]
    assert folder_names(names) == ["PM2.5", "a_b", "a_b_2", "A_B_3", "_", "_nul.txt", "tar"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (12345, "12,300"), (999.7, "1,000"), (-0.04561, "−0.0456"), (7.8e-9, "7.8×10⁻⁹")],
)
def test_numbers_are_rounded_for_people(value, text):
    assert readable(value) == text
