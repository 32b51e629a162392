"""The HDF5 of OpenSignals, from BITalino and biosignalsplux: ``DEVICE/raw/channel_1``."""

import re
from contextlib import suppress
from datetime import datetime

from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.formats import leads
from afwfdb.formats.containers.chosen import Series
from afwfdb.formats.containers.variables import Array, Place, Variables, harmless
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_CHANNEL = re.compile(r"channel_(\d{1,3})")
_UNKNOWN = "RAW"  # what OpenSignals calls a sensor that it was not told of


def channels(found: Variables) -> list[Array]:
    """The channels of all devices, in order; none if the file has another layout."""
    rated = {fact.place[0] for fact in found.facts if fact.place[1:] == ("sampling rate",)}
    arrays = [
        array
        for array in found.arrays
        if len(array.place) == 3
        and array.place[0] in rated
        and array.place[1] == "raw"
        and _CHANNEL.fullmatch(array.place[2])
    ]
    return sorted(arrays, key=lambda array: (array.place[0], _number(array)))


def read(arrays: list[Array], found: Variables, opened: Opened, hints: Hints) -> Content:
    """The channels whose sensor is an ECG, in the device's own counts."""
    hints.refuse_layout(opened.name, "an OpenSignals file")
    sensors = [_sensor(array, found) for array in arrays]
    names = [f"{s} channel_{_number(array)}" for s, array in zip(sensors, arrays, strict=True)]
    if hints.signal is not None:
        said = hints.signal.casefold()
        called = (str(i) for i, name in enumerate(names) if said in name.casefold().split())
        chosen = leads.choose(names, [None] * len(names), next(called, said), opened.name)
    else:
        chosen = _unasked(sensors, names, opened.name, hints)
    signals = []
    for index in chosen:
        fs = hints.rate(found.rate(arrays[index]), opened.name)
        signals.append(Series(arrays[index], 0, names[index]).signal(fs, opened.name))
    return Content(opened.about(_start(arrays[chosen[0]].place[:1], found)), leads=signals)


def _unasked(sensors: list[str], names: list[str], file: str, hints: Hints) -> list[int]:
    """The ECG sensors, or else the only channel if nothing speaks against it."""
    if ecgs := [index for index, sensor in enumerate(sensors) if sensor == "ECG"]:
        return ecgs
    if len(sensors) == 1 and hints.qrs:
        return [0]
    if sensors == [_UNKNOWN]:
        note(f"{file} names no sensor; taking its one channel for an ECG")
        return [0]
    listed = ", ".join(f"{index} ({name})" for index, name in enumerate(names))
    raise InputError(
        f"{file} has no ECG sensor; if a signal is one, name it with --signal: {listed}"
    )


def _number(channel: Array) -> int:
    return int(channel.place[2].removeprefix("channel_"))


def _text(place: Place, found: Variables) -> str:
    return next((" ".join(fact.texts) for fact in found.facts if fact.place == place), "")


def _sensor(channel: Array, found: Variables) -> str:
    """The kind of a channel. Its label is the user's own text, and is never shown."""
    sensor, label = (_text((*channel.place, key), found) for key in ("sensor", "label"))
    is_unknown = sensor.upper().startswith((_UNKNOWN, "CUSTOM")) or not sensor
    if leads.says_ecg(label if is_unknown else sensor):
        return "ECG"
    return _UNKNOWN if is_unknown else harmless(sensor.removesuffix("BIT")) or "other"


def _start(device: Place, found: Variables) -> Clock | None:
    stamp = " ".join(_text((*device, key), found) for key in ("date", "time"))
    for form in ("%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S"):
        with suppress(ValueError):
            return Clock(datetime.strptime(stamp, form), True)
    return None
