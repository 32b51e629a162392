"""Scoring the annotators of a record: which files serve, and on which clock."""

from collections.abc import Sequence
from dataclasses import dataclass

from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import RRSeries
from afwfdb.inputs.record import Record
from afwfdb.scoring import epicmp
from afwfdb.scoring.compare import Comparison
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.tally import Tally
from afwfdb.scoring.tested import STANDARD_INPUT, Piped, tested_rhythm


@dataclass(frozen=True)
class Scorer:
    """Compares test annotators with a reference. A test named ``-`` is the `piped` stream."""

    reference: str
    tests: Sequence[str]
    protocol: Protocol
    piped: Piped
    beats: str | None = None
    fs: float | None = None

    def tallies(self, name: str) -> tuple[str, list[Tally]]:
        """The record's name, and a tally for each test annotator."""
        record = Record(name, self.fs)
        reference = record.rhythm(self.reference)
        if not len(reference):
            note(f"{record.name}.{self.reference} has no rhythm label; taken as non-AF throughout")
        needs_beats = self.protocol.by in ("beat", "window")
        beats = self._beats(record) if needs_beats else None
        fs = beats.fs if beats is not None else record.header.fs or reference.fs
        reference = reference.on_clock(fs)
        tallies = [self._comparison(record, reference, test).tally(beats) for test in self.tests]
        return record.name, tallies

    def epicmp_report(self, name: str, as_line: bool) -> str:
        """What ``epicmp -A`` prints for the one test annotator."""
        record = Record(name, self.fs)
        reference = record.rhythm(self.reference)
        fs = record.header.fs or reference.fs
        sides = self._comparison(record, reference.on_clock(fs), self.tests[0]).epicmp_sides()
        if as_line:
            return epicmp.line(record.name, *sides, fs)
        return epicmp.matrix(record.name, (self.reference, self.tests[0]), *sides, fs)

    def _comparison(self, record: Record, reference: Rhythm, test: str) -> Comparison:
        fs, header = reference.fs, record.header
        length = header.length and round(header.length * fs / (header.fs or fs))
        rhythm = self._test(record, test, fs)
        return Comparison(reference, rhythm, self.protocol, length, header.fs, header.clock)

    def _test(self, record: Record, test: str, fs: float) -> Rhythm:
        assumed = fs if test == STANDARD_INPUT else self.fs or fs
        rhythm = tested_rhythm(record, test, self.piped, assumed).on_clock(fs)
        if not len(rhythm) and test not in (self.reference, STANDARD_INPUT):
            note(f"{record.name}.{test} has no rhythm label; taken to call nothing AF")
        return rhythm

    def _beats(self, record: Record) -> RRSeries:
        if self.beats:
            return record.beats(self.beats)
        is_table = "." in self.reference
        for annotator in (self.reference, *self.tests, "qrs", *["atr", "ecg"] * is_table):
            if annotator != STANDARD_INPUT:
                if annotator in self.tests:
                    record.output_annotations(annotator)
                if record.has_beats(annotator):
                    note(f"scoring the beats of annotator {annotator}; -b names another")
                    return record.beats(annotator)
        raise InputError(
            f"{record.name}: neither the reference, the test nor qrs has beats; name a beat file "
            "with -b, or score --by duration"
        )
