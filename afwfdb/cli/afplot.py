"""afplot: draw intervals, scores, ECG strips, templates and ROC curves

Usage:
  afplot templates [-o PICTURE] [options]
  afplot roc [-o PICTURE] [options] [FILE...]
  afplot [tachogram | strip | rdr | ks] [-o PICTURE] [options] [FILE...]

Pictures, of any recording or stream in FILE or on standard input:
  tachogram   the intervals; for a record, an ECG, afdetect --scores or -m, also
              the score, threshold and episodes. This is the default.
  strip       the ECG from -f to -t, at 25 mm/s and 10 mm/mV, with its beats.
              This is the default for two minutes of ECG or less.
  rdr         the RdR map of the window that starts at -f
  ks          that window's cumulative distribution against its template
  templates   the 16 templates
  roc         a curve for each FILE from afdetect --scores

Options:
  -o PICTURE, --output PICTURE  the file to write, required: .png, .svg or .pdf
  --title TEXT                  its title
  -r RECORD, --record RECORD    the record to draw, alone or of several
  -f TIME, --from TIME          start here: 90, 1:2:3.5, 5min, s1000, [14:30:00]
  -t TIME, --to TIME            stop here; e is the end
  -m NAME, --method NAME        tachogram, strip: one of afdetect's methods
  --model FILE                  its weights (those shipped)
  --threshold X                 its threshold (see afdetect -h)
  -w N, --window N              intervals: rdr 64; ks 100
  --cell MS                     rdr: the size of a cell (25)
  -T FILE, --templates FILE     ks, templates: those of afmktmpl (from afdb)
  --series NAME                 ks, templates: drr or rr (drr)
  --flutter RULE                roc: flutter is other (default), af or ignore
  -h, --help                    print this text
  --version                     print the version

Reading a recording, as in rr2dat:
  -a ANN, --annotator ANN       the beat file; else atr, qrs, ecg or the signals
  --rhythm ANN                  take the reference from this annotator instead
  --qrs                         find the beats; a nameless column is an ECG
  --signal NAMES                the leads to read, by name or number from 0: II,V1
  --finder NAME                 learned (default), xqrs, or a file from aftrain
  --unit UNIT                   s, ms or samples
  --column NAME                 the column to read, by name or number from 1
  --times                       the column holds beat times
  --intervals                   it holds intervals, whatever they look like
  -F HZ, --frequency HZ         the sampling frequency, if no file states it
"""

from collections import Counter

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from afwfdb.cli import options
from afwfdb.cli.drawn import OF_A_METHOD, Drawn
from afwfdb.cli.methods import detector_from
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.detectors.ks import Comparison, Ks
from afwfdb.detectors.rdr import THRESHOLDS, Rdr
from afwfdb.formats.native.templates import class_name, microseconds
from afwfdb.formats.text import display_name
from afwfdb.formats.wfdb.times import elapsed
from afwfdb.inputs import reader
from afwfdb.reports import plots, style
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.roc import Sample

_OF_RECORD = (
    *("--record", "--from", "--to", "--annotator", "--rhythm", "--qrs", "--signal", "--finder"),
    *("--unit", "--column", "--times", "--intervals", "--frequency"),
)
_OPTIONS = {
    "tachogram": (*_OF_RECORD, *OF_A_METHOD),
    "strip": (*_OF_RECORD, *OF_A_METHOD),
    "rdr": (*_OF_RECORD, "--window", "--cell"),
    "ks": (*_OF_RECORD, "--window", "--templates", "--series"),
    "templates": ("--templates", "--series"),
    "roc": ("--flutter",),
}


def _window(args: Arguments, width: int) -> tuple[RRSeries, str]:
    """A window after the interval that gives its first ΔRR, and words for it."""
    series = Drawn.by(args).intervals()[: width + 1]
    if len(series) <= width or series.gaps(MAX_GAP)[1][1:].any() or series.joined.sum() < width / 2:
        raise InputError(
            f"{series.record}: no {width + 1} intervals without a gap start there; see -f"
        )
    return (
        series,
        f"{series.record}, {width} intervals from {elapsed(int(series.time[0]), series.fs)}",
    )


def _tachogram(args: Arguments) -> Figure:
    return Drawn.by(args).picture("tachogram" if args["tachogram"] else None)


def _strip(args: Arguments) -> Figure:
    return Drawn.by(args).picture("strip")


def _rdr(args: Arguments) -> Figure:
    rdr = detector_from(args | {"--threshold": "0"}, "rdr")
    assert isinstance(rdr, Rdr)
    series, words = _window(args, rdr.window)
    rr, drr = series.rr[series.joined], series.delta[series.joined]
    cells = np.unique(
        np.stack([rdr.cells(rr, series.fs), rdr.cells(drr, series.fs)], axis=1), axis=0
    )
    words += f"\n{len(cells)} non-empty cells of {rdr.cell:g} ms"
    if rdr.window in THRESHOLDS and rdr.cell == Rdr.cell:
        words += f"; AF is over {THRESHOLDS[rdr.window]}"
    rr_ms, drr_ms = (microseconds(values, series.fs) / 1000 for values in (rr, drr))
    return plots.rdr_map(rr_ms, drr_ms, cells, rdr.cell, args["--title"] or words)


def _ks_detector(args: Arguments) -> Ks:
    ks = detector_from(args, "ks")
    assert isinstance(ks, Ks)
    return ks


def _ks(args: Arguments) -> Figure:
    ks = _ks_detector(args)
    series, words = _window(args, ks.window)
    test = Comparison(ks, series)
    index, p = int(test.template[1]), ks.score(series)[1]
    values = series.rr[1:] if ks.series == "rr" else series.delta[series.joined]
    title = args["--title"] or f"{words}\np = {p:.3g}; AF is over {ks.threshold:g}"
    ms = microseconds(values, series.fs) / 1000
    return plots.against_template(ms, test.standards[index], ks.series, class_name(index), title)


def _templates(args: Arguments) -> Figure:
    ks = _ks_detector(args)
    title = args["--title"] or f"AF templates from {len(ks.templates.records)} records"
    return plots.template_grid(ks.templates, ks.series, title)


def _roc(args: Arguments) -> Figure:
    protocol, files = Protocol(flutter=args["--flutter"] or "other"), options.text_files(args)
    samples = [Sample.gather(reader.read_scores(f), protocol, name=display_name(f)) for f in files]
    uses = Counter(sample.method for sample in samples)
    names = [s.method if uses[s.method] == 1 else f for s, f in zip(samples, files, strict=True)]
    curves = [(name, sample.roc()) for name, sample in zip(names, samples, strict=True)]
    return plots.roc_curves(curves, args["--title"] or "ROC by beat")


_PICTURES = {
    "tachogram": _tachogram,
    "strip": _strip,
    "rdr": _rdr,
    "ks": _ks,
    "templates": _templates,
    "roc": _roc,
}


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    kind = next((name for name in _PICTURES if args[name]), "tachogram")
    others = {option for allowed in _OPTIONS.values() for option in allowed} - set(_OPTIONS[kind])
    options.refuse(args, tuple(sorted(others)), f"has no effect on the picture {kind}")
    if (target := args["--output"]) is None:
        raise UsageError("name the picture to write, as in -o picture.png")
    if kind != "roc" and args["FILE"][1:]:
        raise UsageError(f"give one recording, and before it at most one of {', '.join(_PICTURES)}")
    extension = target.rpartition(".")[2].lower()
    if extension not in style.FORMATS:
        raise UsageError(f"-o takes a file that ends in .png, .svg or .pdf, not {target!r}")
    with rc_context(style.SETTINGS):
        picture = style.render(_PICTURES[kind](args), extension)
    shell.deliver(picture, target, style.FORMATS, [*args["FILE"], args["--templates"]])
