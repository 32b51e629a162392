"""The step from a recording to its decisions, which every command shares."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from afwfdb.analysis.driver import run_detector
from afwfdb.analysis.episodes import drop_short, join_close
from afwfdb.core.decisions import Decisions
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.detectors import ECG, custom_detector, make_detector, method_of
from afwfdb.detectors.base import Detector
from afwfdb.inputs.recording import Recording


@dataclass(frozen=True)
class Detection:
    """A method, and the rules that make episodes of its decisions. Times are in seconds.

    With `ecg_settings`, the method gives way to ``ecg`` wherever the beats are found in an ECG.
    """

    method: str
    detector: Detector
    max_gap: float = MAX_GAP
    min_gap: float = 0.0
    min_duration: float = 0.0
    ecg_settings: Mapping[str, Any] | None = None

    @classmethod
    def of(
        cls, method: str | Callable[..., Any] | None, settings: Mapping[str, Any], **rules: float
    ) -> Detection:
        """With no `method`, the default. That is chosen here, and nowhere else.

        A model decides for its own method. Otherwise it is ``ecg`` where the beats are found in
        an ECG and it has all of the `settings`, and else ``net``.
        """
        given = {key: value for key, value in settings.items() if value is not None}
        if callable(method):
            from afwfdb.detectors.custom import name_of

            name = name_of(method)
            return cls(name, custom_detector(method, name, given), **rules, ecg_settings=None)
        name = method or method_of(settings.get("model"))
        is_open = method is None and set(given) <= {"threshold"}
        detector = make_detector(name, **settings)
        return cls(name, detector, **rules, ecg_settings=given if is_open else None)

    def on(self, recording: Recording) -> Detection:
        """The detection that runs on a recording."""
        return self._by_ecg if recording.finds_beats else self

    def decide(self, recording: Recording, scores: bool = True) -> Iterator[Decisions]:
        """At least one piece, each as soon as it is known.

        With `scores`, each series is `about` what made them, as the scored stream's header is.
        Without, only the states are exact.
        """
        chosen = self.on(recording)
        pieces = recording.shaped() if chosen.detector.reads_shapes else recording.pieces()
        decided = chosen.judge(pieces, scores)
        return map(chosen._described, decided) if scores else decided

    def judge(self, pieces: Iterable[RRSeries], scores: bool = True) -> Iterator[Decisions]:
        """The decisions on pieces that have all that the detector reads."""
        decided = run_detector(pieces, self.detector, self.max_gap, scores)
        return drop_short(join_close(decided, self.min_gap), self.min_duration)

    @cached_property
    def _by_ecg(self) -> Detection:
        if self.ecg_settings is None:
            return self
        return replace(self, method=ECG, detector=make_detector(ECG, **self.ecg_settings))

    def _described(self, piece: Decisions) -> Decisions:
        about = {key: value for key, value in piece.series.about.items() if key != "model"}
        return replace(piece, series=replace(piece.series, about=about | self._about))

    @cached_property
    def _about(self) -> dict[str, str]:
        model = _checksum(self.detector)
        return ({"model": model} if model else {}) | {
            "method": self.method,
            "af": "above" if self.detector.af_above else "below",
            "threshold": f"{self.detector.cutoff:.12g}",
            "max-gap": f"{self.max_gap:.12g}",
        }


def _checksum(detector: Detector) -> str | None:
    """The start of the SHA-256 of a detector's model or templates, as we would write them."""
    from hashlib import sha256

    from afwfdb.formats.native import ecgmodel, model, templates

    if isinstance(weights := getattr(detector, "model", None), model.Model):
        return sha256(model.dumps(weights)).hexdigest()[:12]
    if isinstance(weights, ecgmodel.EcgModel):
        return sha256(ecgmodel.dumps(weights)).hexdigest()[:12]
    if isinstance(standards := getattr(detector, "templates", None), templates.Templates):
        return sha256(templates.dumps(standards)).hexdigest()[:12]
    return None
