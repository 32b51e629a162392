"""afreport: report on AF, heart rate and pauses, as text or as a page with ECG

Usage:
  afreport -R LIST [options]
  afreport [-r RECORD] [options] [FILE...]

FILE is any recording (a device's export, a table, a record, a folder of them),
on which afdetect's method is run. Or it is a result to report as it stands: a
rhythm stream, the output of afdetect --scores, or an annotation file. With no
FILE, standard input is read. Several recordings give a row each.

Output is text, or:
  --html FILE                  write one self-contained page; - prints it. For
                               several recordings, FILE is the pages' index
  --tsv                        tab-separated values, a row for each episode
  --json                       everything, as JSON
  -o FILE, --output FILE       write a .html, .txt, .tsv or .json file
  --summary                    leave out the lists of episodes, pauses and hours

Episodes:
  -m NAME, --method NAME       another of afdetect's methods
  --model FILE                 its weights (those shipped)
  --threshold X                its threshold (see afdetect -h)
  --min-gap TIME               join AF episodes that are closer together
  --min-duration TIME          then drop shorter AF episodes

Records:
  -r RECORD, --record RECORD   this record, or the record of a stream
  -R LIST, --records LIST      each record of a RECORDS file or a folder
  -a ANN, --annotator ANN      report this annotator's rhythm labels
  -b ANN, --beats-from ANN     the beats; else those of -a, atr, qrs or ecg
  --reference ANN              set this annotator's rhythm beside the result
  --rhythm ANN                 the same, as rr2dat and afdetect call it
  -j N, --jobs N               recordings at a time; 0 for one on each core
  --scheduler ADDRESS          run them on a Dask cluster

An ECG:
  --qrs                        find the beats; a nameless column is an ECG
  --signal NAME                the signal to read, by name or number from 0
  --finder NAME                learned (default), xqrs, or a file from aftrain

A table:
  --unit UNIT                  s, ms or samples
  --column NAME                the column to read, by name or number from 1
  --times                      the column holds beat times
  --intervals                  it holds intervals, whatever they look like

Any input:
  -F HZ, --frequency HZ        the sampling frequency, if no file states it
  -f TIME, --from TIME         start here: 90, 5:0, 1:2:3.5 or s1000
  -t TIME, --to TIME           stop here; e is the end
  -h, --help                   print this text
  --version                    print the version
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from afwfdb import __version__
from afwfdb.cli import options, pages, reading
from afwfdb.cli.detecting import detection_from
from afwfdb.cli.outputs import output_of
from afwfdb.cli.pages import Made
from afwfdb.cli.piped import piped
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core.errors import UsageError
from afwfdb.core.failures import survived
from afwfdb.formats.native import documents, printing
from afwfdb.formats.peekable import Opened
from afwfdb.inputs.namesakes import refuse_shared
from afwfdb.reports import text
from afwfdb.reports.assembly import Reported
from afwfdb.reports.figures import VERSION, figures_of, without_lists
from afwfdb.reports.inputs import Inputs
from afwfdb.reports.summary import Origin
from afwfdb.reports.words import Figures

_OF_A_METHOD = ("--method", "--model", "--threshold", "--qrs", "--finder")


def _inputs(args: Arguments) -> Inputs:
    if args["--annotator"]:
        why = "is for running a method, but -a reports labels; name the beats with -b instead"
        options.refuse(args, _OF_A_METHOD, why)
    if args["--beats-from"]:
        options.refuse(args, ("--qrs", "--finder"), "finds beats, and -b reads them from a file")
    if args["--reference"]:
        options.refuse(args, ("--rhythm",), "is another name for --reference")
    detection = detection_from(args)
    source = reading.source(args | {"--annotator": None, "--rhythm": None})
    return Inputs(
        replace(source, annotator=args["--beats-from"], beats_option="-b"),
        detection.decide,
        any(args[option] for option in _OF_A_METHOD),
        Origin(
            labels=args["--annotator"],
            min_gap=detection.min_gap,
            min_duration=detection.min_duration,
            version=__version__,
        ),
        args["--reference"] or args["--rhythm"],
    )


def _made(name: str, reports: Iterable[Reported], as_pages: bool) -> Iterator[Made]:
    if as_pages:
        from afwfdb.reports.html.page import page

    with survived(name):
        for report, reference in reports:
            with survived(name, report.record):
                figures = figures_of(report, reference)
                yield figures, page(report, reference, figures) if as_pages else b""


def _of_name(inputs: Inputs, on_path: bool, as_pages: bool, name: str) -> list[Made]:
    return list(_made(name, inputs.named(name, on_path), as_pages))


def _stream(args: Arguments) -> tuple[str, Opened] | None:
    """The stream that -r names the record of, if there is one."""
    record, files = args["--record"], args["FILE"]
    if record and files and (files[1:] or args["--annotator"]):
        raise UsageError("-r goes with -a or with one stream; name several recordings without it")
    if record and files:
        return files[0], Opened.file(files[0])
    if record and not (args["--annotator"] or args["--qrs"]) and (opened := piped(record)):
        return "-", opened
    return None


def _results(args: Arguments, shell: Shell, as_pages: bool) -> tuple[list[str], Iterator[Made]]:
    """The names of the input, and what is made of them."""
    inputs = _inputs(args)
    if stream := _stream(args):
        return [stream[0]], _made(stream[0], inputs.opened(*stream, args["--record"]), as_pages)
    named = reading.Named.by(args | {"--annotator": None})
    if args["--annotator"]:
        refuse_shared(named.names, [args["--annotator"]])
    if named.is_batch or (len(named.names) > 1 and "-" not in named.names):
        work = partial(_of_name, inputs, named.on_path, as_pages)
        return named.names, chain.from_iterable(shell.each(work, named.names, args))
    made = (_made(name, inputs.named(name, named.on_path), as_pages) for name in named.names)
    return named.names, chain.from_iterable(made)


def _texts(reports: Iterable[Figures]) -> Iterator[str]:
    for figures in reports:
        with survived(figures["origin"]["input"], figures["record"]):
            yield text.text(figures)


def _printed(args: Arguments, kind: str, reports: list[Figures], names: list[str]) -> bytes:
    if kind == "json":
        return documents.dumps("report", VERSION, {"records": reports}, indent=1)
    is_many = len(names) > 1 or (len(reports) > 1 and not reports[0]["origin"]["as_given"])
    if kind == "tsv":
        printed = printing.tsv(text.tsv_rows(reports, not args["--summary"]))
    elif is_many and not args["--annotator"]:
        printed = text.overview(reports)
    else:
        printed = "\n".join(_texts(reports))
    return printed.encode()


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    kind, target = output_of(args)
    if kind == "tsv":
        options.refuse(args, ("--reference", "--rhythm"), "does not fit the one table of --tsv")
    names, made = _results(args, shell, kind == "html")
    if kind == "html":
        pages.write(made, target, names, shell)
        return
    reports = [without_lists(found) if args["--summary"] else found for found, _ in made]
    if reports:
        shell.deliver(
            _printed(args, kind, reports, names), target, (kind,), [*names, args["--records"]]
        )
