import json

import pytest

from plume_core.cli import main
from tests.weather.helpers import ROSE, samples, write, write_table


def test_json_summary(tmp_path, capsys):
    path = write_table(
        tmp_path / "a.csv", wind_speed_m_s=[4, 0, "", 2], wind_from_deg=90, rain_mm_h=0.25
    )
    assert main(["weather", str(path), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    expected = {
        "format": "csv", "hours": 4, "calm": 1, "missing": 1, "first": "2023-06-01T01:00",
        "last": "2023-06-01T04:00", "mean_wind_speed_m_s": 2, "rain_mm": 1, "stability": None,
    }  # fmt: skip
    assert {key: summary[key] for key in expected} == expected
    assert summary["rose"]["shares"][4] == [0, 0.25, 0.25, 0, 0]


@pytest.mark.parametrize("text", [samples()["epw"], ROSE])
def test_summary_for_people(tmp_path, capsys, text):
    assert main(["weather", str(write(tmp_path / "a", text))]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert max(lines[-40:], key=lambda line: line.count("=")).startswith("  W ")
    assert any(line.startswith("  D neutral") for line in lines)


def test_a_question_is_exit_status_2_and_options_answer_it(tmp_path, capsys):
    path = str(write_table(tmp_path / "a.csv", 3, FF=10, direction=90))
    assert main(["weather", path]) == 2
    assert "--column" in capsys.readouterr().err
    assert (
        main(["weather", path, "--json", "--column", "wind_speed_m_s=FF:mph", "--at", "48", "15"])
        == 0
    )
    summary = json.loads(capsys.readouterr().out)
    assert summary["mean_wind_speed_m_s"] == 4.4704
    assert sum(summary["stability"].values()) == pytest.approx(1, abs=1e-5)
