"""The manual's examples run, and its table of limits is the one in use."""

import re
import runpy
from pathlib import Path

from plume_core.schema.standards import STANDARDS

DOCS = Path(__file__).resolve().parents[2] / "docs"


def examples(language):
    page = (DOCS / "scripting.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_scripting_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("site.toml").write_text(*examples("toml"))
    Path("example.py").write_text("\n".join(examples("python")))
    runpy.run_path("example.py")
    peaks = [float(line.split()[1]) for line in capsys.readouterr().out.splitlines()[-3:]]
    assert peaks[0] > peaks[1] > peaks[2] > 0
    assert Path("out", "report.html").is_file()


def test_the_table_of_limits_is_true():
    page = (DOCS / "results.md").read_text(encoding="utf-8")
    stated = set()
    for pollutant, hours, cells in re.findall(
        r"^\| (\S+), (?:year.*?|(\d+) h) \|(.*)\|$", page, re.M
    ):
        for name, cell in zip(STANDARDS, cells.split("|"), strict=True):
            if cell.strip():
                value, _, form = cell.strip().replace(",", "").partition(" ")
                kind = f"rank{int(form[1:]) + 1}" if "×" in form else form or "max"
                stated.add((name, pollutant, f"{kind}_{hours}h" if hours else "mean", float(value)))
    assert stated == {
        (name, limit.pollutant, limit.statistic, limit.value)
        for name, standard in STANDARDS.items()
        for limit in standard.limits
    }
