"""The reasons to be uncertain: the code of each, and its words."""

from collections.abc import Iterable
from typing import Literal

Certainty = Literal["confident", "uncertain"]
Doubt = Literal[
    "fast_regular",
    "fast_wide",
    "near_threshold",
    "brief",
    "few_beats",
    "poor_signal",
    "ectopy",
    "pacing",
    "leads_disagree",
    "filtered",
    "low_rate",
    "pulse",
]
Doubts = tuple[Doubt, ...]

# In the order in which they are said: a name for a table, and a clause for the sentence.
_WORDS: dict[Doubt, tuple[str, str]] = {
    "fast_regular": ("fast and regular", "the rhythm is fast and regular, which may be flutter"),
    "fast_wide": ("fast, wide activity", "there is fast, wide activity"),
    "near_threshold": ("score near the threshold", "the score is near the threshold"),
    "brief": ("brief", "it is brief for a recording of this length"),
    "few_beats": ("few beats", "there are few beats to judge"),
    "poor_signal": ("poor signal", "the signal is poor"),
    "ectopy": ("dense ectopy", "there is dense ectopy, which can mimic or hide AF"),
    "pacing": ("pacing", "there is pacing, which can mimic or hide AF"),
    "leads_disagree": ("leads disagree", "the leads disagree"),
    "filtered": ("heavily filtered", "the ECG is heavily filtered"),
    "low_rate": ("low sampling rate", "the sampling rate is low"),
    "pulse": ("pulse intervals", "the intervals are those of a pulse, not of an ECG"),
}


def in_order(doubts: Iterable[Doubt]) -> Doubts:
    """Each once, the weightiest first."""
    held = set(doubts)
    return tuple(doubt for doubt in _WORDS if doubt in held)


def certainty_of(doubts: Doubts | None) -> Certainty | None:
    """None where there is no calibrated score to doubt."""
    if doubts is None:
        return None
    return "uncertain" if doubts else "confident"


def named(doubts: Doubts) -> str:
    """In a few words each."""
    return ", ".join(_WORDS[doubt][0] for doubt in doubts)


def explained(doubts: Doubts) -> str:
    """As the clauses of a sentence."""
    *others, last = (_WORDS[doubt][1] for doubt in doubts)
    joint = "; " if any("," in clause for clause in others) else ", "
    return f"{joint.join(others)}{joint}and {last}" if others else last
