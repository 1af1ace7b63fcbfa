"""The benchmarks run, at a scale that says nothing of speed."""

import csv
from pathlib import Path

from click.testing import CliRunner
from lxml import etree

from benchmarks.__main__ import main
from benchmarks.figures import Ratio

BOOKS = Path(__file__).parent / "readers" / "samples" / "books.mrc"


def test_command_prints_the_chosen_rows_and_saves_tables_and_a_chart(tmp_path):
    options = ["--scale", 0.002, "--records", BOOKS, "--cache", tmp_path, "--save", tmp_path]
    result = CliRunner().invoke(main, ["files", "sets", *map(str, options)])
    assert result.exit_code == 0, result.output
    with (tmp_path / "ratios.csv").open() as file:
        names = [row["What"] for row in csv.DictReader(file)]
    assert names[0] == "ListRecords, 100 records, oai_dc, by Requests"
    assert len(names) == 10
    assert all(name in result.stdout for name in names)
    assert len(etree.parse(tmp_path / "rates.svg").findall("{*}rect[@x]")) == 4


def test_ratio_is_judged_in_the_direction_of_its_target():
    assert Ratio("", 2.9, "", 1, 3).cells()[-3:] == ("2.90×", "≤ 3", "yes")
    assert Ratio("", 3.1, "", 1, 3).cells()[-1] == "no"
    assert Ratio("", 1, "", 99, 100, is_speedup=True).cells()[-3:] == ("99× as fast", "≥ 100", "no")
