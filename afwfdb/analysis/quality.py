"""Signs in an ECG that the method ``ecg`` could not see the atria as it is used to."""

from collections.abc import Sequence

import numpy as np

from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal

_PLACES, _SECONDS = 5, 10  # stretches whose spectrum is taken, and the length of each
_SLOW, _MIDDLE, _QUICK = (0.9, 2.2), (6, 14), (25, 40)  # bands, in Hz
_LEAST_SLOW, _LEAST_QUICK = 0.06, 0.0005  # their power for each Hz, over that of the middle one
_BEATS = 64  # in the middle of a stretch, on which the leads are compared
_OPINION = 1.0  # the mean logit, either way, from which a lead has one
_MINORITY = 0.3  # of the leads with an opinion


def band_ratios(lead: Signal, series: RRSeries) -> tuple[float, float]:
    """The power of the slow and of the quick band over the middle one; NaN with no signal."""
    size, found = min(int(_SECONDS * lead.fs), lead.length), []
    rows = np.linspace(0, len(series) - 1, _PLACES + 2).astype(int)[1:-1]
    middles = (series.time[rows] * lead.fs / series.fs).astype(np.int64)
    hertz = np.fft.rfftfreq(size, 1 / lead.fs)
    bands = [(hertz >= low) & (hertz <= high) for low, high in (_SLOW, _MIDDLE, _QUICK)]
    for first in np.unique((middles - size // 2).clip(0, lead.length - size)).tolist():
        samples = lead.read(first, first + size)
        if np.isfinite(samples).all() and np.ptp(samples) > 0:
            power = np.abs(np.fft.rfft((samples - samples.mean()) * np.hanning(size))) ** 2
            slow, middle, quick = (power[band].mean() if band.any() else np.inf for band in bands)
            found.append([slow / middle, quick / middle] if 0 < middle < np.inf else [1, 1])
    slow, quick = np.median(found, axis=0) if found else (np.nan, np.nan)
    return float(slow), float(quick)


def is_filtered(leads: Sequence[Signal], series: RRSeries) -> bool:
    """Whether most leads lack the slow waves, or the quick ones, that every ECG has."""
    if not len(series):
        return False
    ratios = np.array([band_ratios(lead, series) for lead in leads])
    known = ratios[~np.isnan(ratios[:, 0])]
    return bool(len(known) and np.any(np.median(known, axis=0) < (_LEAST_SLOW, _LEAST_QUICK)))


def opinions(leads: Sequence[Signal], series: RRSeries) -> list[float]:
    """For each lead with a signal, the mean logit of AF by the shapes of its beats alone."""
    from afwfdb.detectors import traits
    from afwfdb.ecg.shapes import of_marks
    from afwfdb.formats.native.ecgmodel import ATRIAL, shipped_ecg_model
    from afwfdb.networks.layers import UNIT

    first = max(len(series) - _BEATS, 0) // 2
    part = RRSeries.join(list(of_marks(series[first : first + _BEATS], *leads)))
    if part.shapes is None:
        return []
    members = shipped_ecg_model().members
    return [
        float(traits.of_lead(members, slopes, part.seconds)[:, ATRIAL].mean()) / UNIT
        for slopes in part.shapes.every.swapaxes(0, 1)
        if slopes.any()
    ]


def leads_disagree(leads: Sequence[Signal], series: RRSeries) -> bool:
    """Whether some leads clearly show AF at these beats, and others clearly do not."""
    found = np.array(opinions(leads, series))
    sides = np.sum(found > _OPINION), np.sum(found < -_OPINION)
    return bool(min(sides) > _MINORITY * sum(sides))
