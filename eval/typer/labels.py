"""Labels for the beats of a resting ECG, by a rule, from its codes and all its leads.

Only plain cases get a type. The typer then has to tell them from one or two noisy leads.
"""

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Strings
from afwfdb.core.shapes import Singles
from afwfdb.ecg import outlines

# A label stands for the types that are right for a beat.
NOT_S, NOT_V, ANY = "F", "v", "?"
RIGHT = {"N": "N", "V": "V", "S": "S", "Q": "Q", NOT_S: "NV", NOT_V: "NS", ANY: "NVSQ"}

_VENTRICULAR, _ATRIAL = {"PVC", "BIGU", "TRIGU"}, {"PAC", "SVARR", "SVTAC", "PSVT", "BIGU", "TRIGU"}
_SAME, _OTHER = 0.92, 0.65  # correlations with the usual complex
_EARLY, _ON_TIME = 0.83, 0.94  # an interval, over a usual one
_EDGE = 20  # points from the ends of an ECG, within which a complex may be cut


def _likeness(slopes: Singles, points: Floats, seconds: Floats) -> Floats:
    """The correlation of each complex with the usual one, which is frequent and comes late."""
    seen = [outlines.outline(lead.astype(float), points)[outlines.COMPLEX] for lead in slopes]
    complexes = np.vstack(seen).astype(float)
    complexes /= np.linalg.norm(complexes, axis=0) + 1e-9
    alike: Floats = complexes.T @ complexes
    votes = (alike > _SAME) @ np.nan_to_num(seconds) ** 2
    return np.asarray(alike[votes.argmax()])


def _atrial_labels(seconds: Floats, is_usual: Bools) -> Strings:
    before = np.append(np.nan, seconds[:-1])
    usual = np.nanpercentile(seconds, 60)
    is_early = (seconds < _EARLY * before) & (seconds < _EARLY * usual) & np.roll(is_usual, 1)
    is_late = seconds > _ON_TIME * np.nanpercentile(seconds, 75)
    return np.select([is_early, is_late], ["S", "N"], NOT_V)


def by_codes(codes: set[str], slopes: Singles, points: Floats, seconds: Floats) -> Strings:
    """The label of each beat. In AF none is early, and a usual paced beat counts as N."""
    likeness = _likeness(slopes, points, seconds)
    is_usual = likeness > _SAME
    labels = np.full(len(points), "N")
    if codes & _ATRIAL and not codes & {"AFIB", "AFLT", "PACE"}:
        labels = _atrial_labels(seconds, is_usual)
        if "PAC" not in codes:
            labels[labels == "S"] = NOT_V
        if codes & {"SVTAC", "PSVT"}:
            labels[:] = NOT_V
    labels[~is_usual] = ANY
    if "PVC" in codes and not codes & {"PACE", "PAC"}:
        labels[likeness < _OTHER] = "V"
    elif not codes & (_VENTRICULAR | _ATRIAL | {"PACE"}):
        labels[~is_usual & (likeness > _OTHER)] = "N"
    labels[(points < _EDGE) | (points > np.flatnonzero(slopes[0])[-1] - _EDGE)] = ANY
    return labels
