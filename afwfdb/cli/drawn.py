"""The one recording that afplot draws, and its tachogram or strip."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from matplotlib.figure import Figure

from afwfdb.cli import options, reading
from afwfdb.cli.arguments import Arguments
from afwfdb.cli.detecting import detection_from
from afwfdb.cli.piped import piped
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.series import RRSeries
from afwfdb.formats.text import display_name
from afwfdb.formats.wfdb.times import Clock
from afwfdb.inputs import reader
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.inputs.span import Span
from afwfdb.reports import plots, stripplot
from afwfdb.reports.assembly import Assembly, Reported, gathered, unjudged
from afwfdb.reports.strips import WHOLE
from afwfdb.reports.summary import Origin

OF_A_METHOD = ("--method", "--model", "--threshold")
_USUAL_STRIP, _LONGEST_STRIP = 10, 1830  # seconds


def _candidates(args: Arguments, source: Source) -> tuple[str, Iterator[Recording]]:
    """The input's name and its recordings, of which -r chooses among those of a file or pipe."""
    wanted = args["--record"]
    if wanted and not args["FILE"]:
        if source.is_annotated or source.qrs or (opened := piped(wanted)) is None:
            return wanted, reader.recordings(wanted, source, on_path=True)
        name, found = opened.name, reader.recordings_in(opened, source)
    else:
        file = options.text_files(args)[0]
        name, found = display_name(file), reader.recordings(file, source)
    return name, (r for r in found if wanted is None or f"/{r.name}".endswith(f"/{wanted}"))


@dataclass(frozen=True)
class Drawn:
    """A whole recording, and the `source` that says which part of it to draw."""

    args: Arguments
    name: str
    recording: Recording
    source: Source

    @classmethod
    def by(cls, args: Arguments) -> "Drawn":
        """What a command line names. A method sees all of it, so -f and -t change no decision."""
        source = replace(reading.source(args | {"--signal": None}), signal=args["--signal"])
        name, found = _candidates(args, replace(source, span=Span()))
        if (recording := next(found, None)) is None:
            raise InputError(f"{name} has no intervals to draw of record {args['--record']}")
        if not recording.finds_beats:
            recording.whole()  # a file is read once, in order
        if (other := next(found, None)) is not None:
            raise UsageError(
                f"{name} holds several records; choose one with -r, such as {other.name}"
            )
        return cls(args, name, recording, source)

    def intervals(self) -> RRSeries:
        """Those between -f and -t, which must be some."""
        (series,) = self.source.span.parts([self.recording.intervals])
        if not len(series):
            raise InputError(f"{self.name} has no intervals to draw")
        return series

    def _reported(self, span: Span) -> Reported:
        """With decisions if it has them, is a record or an ECG, or a method is asked for."""
        recording = self.recording
        assembly = Assembly(replace(self.source, span=span), Origin(self.name))
        insists = any(self.args[option] for option in OF_A_METHOD)
        decisions = None if insists or recording.finds_beats else recording.decisions
        if decisions is None and (insists or recording.record or recording.finds_beats):
            decisions = gathered(recording, detection_from(self.args).decide)
        if decisions is not None:
            return assembly.of_decisions(decisions, recording)
        report, reference = assembly.of_decisions(unjudged(recording.intervals), recording)
        return replace(report, decisions=None), reference

    def _seconds(self, length: float) -> tuple[float, float | None]:
        """The times of -f and of -t, if that is given, in a recording of so many seconds."""
        record, signal = self.recording.record, self.recording.signal
        clock = Clock.parse(self.recording.intervals.about.get("start"))
        span = self.source.span.on(clock)
        span.note_slips(clock, length)
        fs = (record and record.header.fs) or (signal.fs if signal else 1)
        start, stop = (
            time.seconds if time.sample is None else time.sample / fs
            for time in (span.start, span.stop)
        )
        start = length if start is None else start
        return start, min(stop or length, length) if self.args["--to"] else None

    def picture(self, kind: str | None) -> Figure:
        """A tachogram or a strip; with no `kind`, a strip if the part is a short ECG."""
        if kind is None and (self.recording.finds_beats or self.args["--to"]):
            signal = self.recording.signal
            length = signal.length / signal.fs if signal else 0
            start, stop = self._seconds(length)
            kind = "strip" if signal and (stop or length) - start <= WHOLE else None
        return self._strip() if kind == "strip" else self._tachogram()

    def _title(self, series: RRSeries) -> str:
        names = [series.record] * (series.record != "-")
        method = [f"method {series.about['method']}"] if "method" in series.about else []
        return self.args["--title"] or ", ".join(names + method)

    def _tachogram(self) -> Figure:
        report, reference = self._reported(self.source.span)
        if not len(report.series):
            raise InputError(f"{self.name} has no intervals to draw")
        return plots.tachogram(report, reference, self._title(report.series))

    def _strip(self) -> Figure:
        report = self._reported(Span())[0]
        if not (leads := report.leads()):
            raise InputError(f"{self.name} has no ECG to draw a strip of; try afplot tachogram")
        length = leads[0].length / leads[0].fs
        start, stop = self._seconds(length)
        if stop is None:
            is_whole = length <= WHOLE and not start
            stop = length if is_whole else min(start + _USUAL_STRIP, length)
        if start >= stop:
            raise InputError(f"{self.name} has no ECG from -f on: it is {length:g} s long")
        if stop - start > _LONGEST_STRIP:
            raise UsageError("a strip is at most 30 minutes long; choose a part with -f and -t")
        return stripplot.strip(report, leads, start, stop, self._title(report.series))
