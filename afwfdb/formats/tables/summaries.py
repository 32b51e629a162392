"""Tables whose rows are not beats, although a column could pass for intervals."""

import re
from collections.abc import Sequence

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.formats.tables import rowrate
from afwfdb.formats.tables.column import Column, is_summary, names_intervals

_LONGEST_STEP = 15  # seconds from one row of beats to the next, in the median
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.])\d\d?\1(?:\d\d){1,2}")


def _refusal(name: str, evidence: str) -> InputError:
    return InputError(
        f"{name} holds summaries, not beats: {evidence}. Export the RR intervals or the ECG; if "
        "a column does hold each interval, say --intervals"
    )


def refuse_by_outline(columns: Sequence[Column], name: str) -> None:
    """Refuse rows that lie far apart in time, and measures of variability with no intervals."""
    measures = [column.name[:20] for column in columns if is_summary(column.name)]
    if measures and not any(names_intervals(column.name) for column in columns):
        raise _refusal(name, f"it has {', '.join(measures[:4])}, and no column of intervals")
    for column in columns:
        days = {cell.strip() for cell in column.cells}
        if all(map(_DATE.fullmatch, days)) and 2 * len(days) > len(column.cells) > 2:
            raise _refusal(name, "its rows are days")
        if (step := rowrate.certain_step(column)) > _LONGEST_STEP:
            raise _refusal(name, f"its rows are {step:.0f} s apart")


def refuse_by_values(columns: Sequence[Column], chosen: Column, seconds: Floats, name: str) -> None:
    """Refuse intervals that no time column confirms, if the other columns speak against them."""
    measures = [c for c in columns if is_summary(c.name) and c.is_numeric]
    spread = np.sqrt(np.nanmean(np.append(np.diff(chosen.values), 0) ** 2))
    # A running RMSSD may stand beside true intervals, but not beside a column much steadier.
    if len(measures) > 1 or any(spread < np.median(c.known) / 2 for c in measures):
        raise _refusal(name, f"each row has its own {', '.join(c.name[:20] for c in measures[:4])}")
    _refuse_resampled(columns, chosen, seconds, name)


def _refuse_resampled(
    columns: Sequence[Column], chosen: Column, seconds: Floats, name: str
) -> None:
    for column in columns:
        step = rowrate.certain_step(column) if column is not chosen else 0
        if step and rowrate.is_even(column) and not 0.7 < step / np.nanmedian(seconds) < 1.4:
            raise InputError(
                f"{name}: its rows come every {step:.3g} s, so column {chosen.label} holds "
                "intervals that were resampled or repeated, which cannot show AF. Export one row "
                "for each beat; if this is such a table, say --intervals"
            )
