"""Which of a file's signals are ECG leads, by their names and units."""

import re
from collections.abc import Sequence

from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import note

_MILLIVOLTS = {"mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "nv": 1e-6, "v": 1e3}
_MILLIVOLTS |= {"milliv": 1.0, "microv": 1e-3}
_OTHER_UNIT = re.compile(r"mmhg|cmh2o|k?pa|%|bpm|ms|deg\w*|°\w*|m?g|l/\w+|[uµμ]s|ohms?")

# Carts store eight leads. The others are so much of I and so much of II.
FROM_I_AND_II = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}

_ECG = re.compile(r"e[ck]g|ele[ck]tro ?[ck]ardio|экг|心[电電]")
_LEAD = re.compile(
    r"(lead|mod|ableitung)? ?"
    r"((ml|d|l)? ?i{1,3}|av[rlf]|(ml|mcl|mv|cm|cc|cs|v) ?[1-9]r?|d[1-3]|v[xyz]?|mcl|[aes] [si])"
    r"( raw)?|lead ?\w{1,2}"
)
# What is computed from an ECG, or recorded beside one.
_DERIVED = re.compile(
    r"\b(hrv?|r ?ri?|ibi|nn|bpm|rate|intervals?|peaks?|onsets?|offsets?|phase|quality|status|"
    r"flags?|events?|markers?|time\w*|index|count|id|labels?|imp\w*)\b"
)
_OTHER = re.compile(
    r"e[eom]g|ppg|pleth|bvp|puls|resp|flow|thor|abd|snor|s[ap]o2|co2|gsr|eda\b|temp|acc|gyr|"
    r"\b(mag\w*|[ain]*bp|art|pap|cvp|icp|pcg|scg|pos\w*|light|sound|chin|leg|loc|roc|red|green|"
    r"ir|ambient|(fp|af|ft|fc|cp|tp|po|[fcpot]) ?(z|\d{1,2}))\b"
)
_NAMELESS = re.compile(r"(.*\b(sig|signal|ch|chan|channel|col|column|value|samples?|data))? ?\d*")


class NoLeadError(InputError):
    """None of the signals is known to be an ECG."""


def millivolts(unit: str | None) -> float | None:
    """The millivolts in one of a unit; None if it is no known voltage."""
    return _MILLIVOLTS.get((unit or "").strip().lower().removesuffix("s").removesuffix("olt"))


def _words(name: str) -> str:
    bare = re.sub(r"[(\[].*?[)\]]|\b[mnuµμ]V\b", " ", name[:200].replace("_", " "))
    bare = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[Ee][CcKk][Gg])(?=[A-Za-z])", " ", bare)
    return " ".join(re.findall(r"\w+", bare.lower()))


def says_ecg(name: str) -> bool:
    """Whether a name is that of an ECG in so many words, and not of something derived from it."""
    return bool(_ECG.search(name[:200].lower())) and not _DERIVED.search(_words(name))


def is_lead(name: str) -> bool:
    """Whether a name is that of an ECG or of one of its leads, such as ``MLII`` or ``V5``."""
    return says_ecg(name) or bool(_LEAD.fullmatch(_words(name)))


def is_other(name: str, unit: str | None = None) -> bool:
    """Whether a name or unit is that of another kind of signal."""
    words = _words(name)
    by_name = _OTHER.search(words) or _DERIVED.search(words)
    return not is_lead(name) and bool(by_name or _OTHER_UNIT.fullmatch((unit or "").lower()))


def mentions_ecg(title: str) -> bool:
    """Whether some prose speaks of an ECG, or of a lead, and of no other signal."""
    words = _words(title)
    is_lead_line = re.fullmatch(r"lead (lead )?i{1,3}", words)
    return bool(_ECG.search(words) or is_lead_line) and not _OTHER.search(words)


def _called(names: Sequence[str], item: str, is_listed: bool) -> int | None:
    """The signal of a number or a name. In a list, one word of a name is enough."""
    if item in map(str, range(len(names))):
        return int(item)
    folded, bare = [name.strip().casefold() for name in names], _words(item)
    matches = [i for i, name in enumerate(folded) if item and name == item.casefold()]
    for index, name in enumerate(names):
        # Punctuation is passed over, but not so that ``II,V1`` could stand for ``II V1``.
        if bare and _words(name) == bare and name.count(",") >= item.count(","):
            matches.append(index)
    if is_listed and not item.isdecimal():
        matches += [i for i, name in enumerate(folded) if item.casefold() in name.split()]
    return matches[0] if matches else None


def _named(names: Sequence[str], wanted: str) -> list[int] | str:
    """The signals of a list, or the item that names none. A name may hold commas itself."""
    parts, found = wanted.split(","), []
    longest = 1 + max(name.count(",") for name in names)
    while parts:
        for count in range(min(len(parts), longest), 0, -1):
            index = _called(names, ",".join(parts[:count]).strip(), "," in wanted)
            if index is not None:
                break
        else:
            return parts[0].strip()
        found.append(index)
        del parts[:count]
    return list(dict.fromkeys(found))


def choose(
    names: Sequence[str], units: Sequence[str | None], wanted: str | None, record: str
) -> list[int]:
    """The signals of a list such as ``II,V1`` or ``1,6``, or else the ECG leads in their order."""
    if not names:
        raise NoLeadError(f"{record} has no signals to find beats in; name its beat file with -a")
    listed = ", ".join(f"{index} ({name[:40]})" for index, name in enumerate(names[:64]))
    if wanted is not None:
        if isinstance(named := _named(names, wanted), str):
            raise UsageError(f"{record} has no signal {named!r}; --signal takes {listed}")
        return named
    if found := [index for index, name in enumerate(names) if is_lead(name)]:
        return found
    if any(map(is_other, names, units)):
        raise NoLeadError(
            f"{record} has no signal named like an ECG; if one is, name it with --signal: {listed}"
        )
    if not _NAMELESS.fullmatch(_words(names[0])):
        note(f"{record}: taking signal 0 ({names[0][:40]}) for an ECG; --signal names another")
    return [0]
