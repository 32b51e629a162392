"""Inputs on which eval/fuzz.py broke a parser, and long lines that a pattern could stall on."""

import pytest

from eval.fuzz import check_text
from tests.test_rrtext import read

FOUND = [
    # Time stamps with a date but no seconds made an array of integers.
    b"00000000\n0.00061  N\n2.144  N101/01/2020 11:59:47 PM\t1046\n01/01/2020 11:59;N\n",
]


@pytest.mark.parametrize("data", FOUND)
def test_text_findings(data):
    check_text(data)  # it asserts a round trip, and lets only our own error pass


@pytest.mark.parametrize(
    "unit", [" ", ",", "\t", "1", "1,", "1 ", "1:", '"', "a ", ".000", "[", "#"]
)
def test_long_lines(unit):
    line = "1" + unit * (200_000 // len(unit)) + "x\n"
    check_text((line * 2).encode())
    series, notes = read("800\n" * 40 + line + "900\n")
    assert series.rr.tolist() == [800] * 40 + [900] and "line 41" in notes[0]
