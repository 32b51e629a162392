"""All methods under one protocol, on the three test databases."""

from itertools import product
from typing import Any

from afwfdb import METHODS
from eval.lab import Lab, each, pair, percent, table

DATABASES = ("afdb", "mitdb", "nsrdb")
# Where a method's templates, constants or thresholds were fitted, by its authors or by us.
FITTED = {
    "ks": {"afdb"},
    "cv": {"afdb"},
    "rdr": {"afdb", "mitdb", "nsrdb"},
    "laplace": {"afdb", "mitdb"},
    "gauss": {"afdb", "mitdb"},
    "afd": {"afdb", "nsrdb"},
    "sd": {"afdb", "nsrdb"},
    "med": {"afdb", "nsrdb"},
}


class Comparison:
    """Runs every method. `self[by, database, method]` is afscore's summary."""

    def __init__(self, lab: Lab) -> None:
        each(
            lambda case: lab.detect(case[0], case[1], f"-m {case[1]}"), product(DATABASES, METHODS)
        )
        cases = list(product(("beat", "episode", "duration"), DATABASES))
        found = each(lambda case: lab.score(case[1], " ".join(METHODS), f"--by {case[0]}"), cases)
        self._summaries = {
            (*case, summary["test"]): summary
            for case, summaries in zip(cases, found, strict=True)
            for summary in summaries
        }

    def __getitem__(self, key: tuple[str, str, str]) -> Any:
        return self._summaries[key]


def _mark(database: str, method: str) -> str:
    return " †" if database in FITTED.get(method, ()) else ""


def with_interval(summary: dict[str, Any], key: str, decimals: int = 1) -> str:
    """A gross statistic and its 95% interval."""
    low, high = (percent(bound, decimals) for bound in summary["interval"][key])
    return f"{percent(summary['gross'][key], decimals)} ({low}–{high})"


def _with_af(results: Comparison, db: str) -> str:
    rows = []
    for method in METHODS:
        beat = results["beat", db, method]
        by_beat = [with_interval(beat, key) for key in ("se", "sp", "ppv", "f1")]
        ec57 = [
            pair(results[by, db, method]["gross"], "se", "ppv") for by in ("episode", "duration")
        ]
        burden = percent(beat["absolute_burden_error"]["median"], 2)
        rows.append([method + _mark(db, method), *by_beat, *ec57, burden])
    heading = [
        "Method",
        "Se",
        "Sp",
        "PV+",
        "F1",
        "Episode Se / +P",
        "Duration Se / +P",
        "Burden error",
    ]
    return table(heading, rows)


def section(results: Comparison) -> str:
    """The Markdown for the comparison."""
    sinus = [
        [
            method + _mark("nsrdb", method),
            with_interval(results["beat", "nsrdb", method], "sp", 2),
            results["episode", "nsrdb", method]["gross"]["fp"],
            f"{results['duration', 'nsrdb', method]['gross']['fp'] / 60:.0f}",
        ]
        for method in METHODS
    ]
    return f"""## All methods under one protocol

Default parameters, all records, flutter as non-AF. Se, Sp, PV+ and F1 are gross, by beat, with 95%
intervals from a bootstrap over records. Episode and duration figures follow EC57. Burden error is
the median over records of its absolute value, in points.

† The method's templates, constants or thresholds were fitted on this database or on part of it.

### afdb

Its beats often end before the length in the header. EC57 runs an open reference episode on to that
length, which lowers the duration Se of every method.

{_with_af(results, "afdb")}

### mitdb

`laplace` and `gauss` read the reference beat types here, which the others do not.

{_with_af(results, "mitdb")}

### nsrdb

{table(["Method", "Sp", "False episodes", "Minutes of false AF"], sinus)}
"""
