"""How often a report's answers are right, by how sure they are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from afwfdb.analysis.detection import Detection
from afwfdb.core.rhythm import is_af
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.reports.certainty import Assessment
from afwfdb.reports.inputs import Inputs
from afwfdb.reports.measuring import finding_of
from afwfdb.reports.rates import sums
from afwfdb.reports.summary import Origin
from eval.lab import percent, table

OUTCOMES = (True, True), (True, False), (False, True), (False, False)  # is AF, and is called so
_CLINICAL = 360  # seconds of AF from which a person must get a confident finding


@dataclass(frozen=True)
class Answer:
    """A recording's finding and the truth. Each episode is whether it is confident, and true."""

    finding: str
    is_confident: bool
    has_af: bool
    af_seconds: float
    episodes: Sequence[tuple[bool, bool]]
    beats: Sequence[int]  # how many have each of the `OUTCOMES`

    @classmethod
    def of(cls, recording: Recording, detection: Detection, has_af: bool | None = None) -> "Answer":
        """The truth is in the recording's labels, unless `has_af` gives it for a strip."""
        report = next(Inputs(Source(), detection.decide, True, Origin()).held(recording))[0]
        finding, assessment = finding_of(report), Assessment(report)
        truth, called = is_af(report.series.rhythm), report.inside(report.episodes)
        are_true = (sums(truth, *report.rows(report.episodes)) > 0).tolist()
        return cls(
            finding,
            not assessment.of_finding(finding),
            bool(truth.any()) if has_af is None else has_af,
            float(report.series.seconds[truth].sum()),
            [
                (not doubts, true)
                for doubts, true in zip(assessment.episodes, are_true, strict=True)
            ],
            [int(np.sum((truth == true) & (called == said))) for true, said in OUTCOMES],
        )


Groups = Mapping[str, Sequence[Answer]]


def _right(flags: Sequence[bool]) -> str:
    return f"{sum(flags)} of {len(flags)}" if flags else "-"


def f1(answers: Sequence[Answer]) -> float:
    """In percent, by recording. AF that is not judged is a miss."""
    hits = sum(one.finding == "af" and one.has_af for one in answers)
    return 200 * hits / max(sum((one.finding == "af") + one.has_af for one in answers), 1)


def findings(groups: Groups) -> str:
    """For each kind of finding, how many are right."""
    kinds = [("af", True), ("af", False), ("no_af", False), ("no_af", True)]
    rows = []
    for name, answers in groups.items():
        cells = (
            _right(
                [
                    a.has_af == (a.finding == "af")
                    for a in answers
                    if (a.finding, a.is_confident) == kind
                ]
            )
            for kind in kinds
        )
        rows.append([name, *cells])
    return table(["Right answers", "AF found", "Possible AF", "No AF, but", "No AF"], rows)


def strips(groups: Groups) -> str:
    """How many strips get a confident answer, and how good those are."""
    rows = []
    for name, answers in groups.items():
        sure = [answer for answer in answers if answer.is_confident]
        of_af = np.mean([answer.is_confident for answer in answers if answer.has_af])
        shares = 100 * len(sure) / len(answers), 100 * float(of_af), f1(answers), f1(sure)
        rows.append([name, *map(percent, shares)])
    return table(
        ["Strips", "% confident", "% of those with AF", "F1 of all", "F1 of confident"], rows
    )


def episodes(groups: Groups) -> str:
    """How many episodes are true, and how many people with AF get a confident finding."""
    rows = []
    for name, answers in groups.items():
        every = [episode for answer in answers for episode in answer.episodes]
        cells = (_right([true for sure, true in every if sure == kind]) for kind in (True, False))
        people = [
            a.is_confident and a.finding == "af" for a in answers if a.af_seconds >= _CLINICAL
        ]
        rows.append([name, *cells, _right(people)])
    heading = ["True episodes", "Confident", "Uncertain", "People with 6 min of AF told AF found"]
    return table(heading, rows)
