"""afreport: report on AF, heart rate and pauses, as text or as a page with ECG

Usage:
  afreport -R LIST [options]
  afreport [-r RECORD] [options] [FILE...]

FILE is any recording (a device's export, a table, a record, a folder of them),
on which afdetect's method is run. Or it is a result to report as it stands: a
rhythm stream, the output of afdetect --scores, an annotation file or an episode
table. With no FILE, standard input is read. Several recordings give a row each.

Output is text, or:
  --html FILE                  write one self-contained page; - prints it. For
                               several recordings, FILE is the pages' index
  --tsv                        tab-separated values, a row for each episode
  --json                       everything, as JSON
  -o FILE, --output FILE       write a .html, .txt, .tsv or .json file
  --summary                    leave out the lists of episodes, pauses and hours
  --resume                     keep the work of an earlier run with this output

Episodes:
  -m NAME, --method NAME       another of afdetect's methods
  --model FILE                 its weights (those shipped)
  --threshold X                its threshold (see afdetect -h)
  --min-gap TIME               join AF episodes that are closer together
  --min-duration TIME          then drop shorter AF episodes
  --review TABLE               then lay this episode table over the result

Records:
  -r RECORD, --record RECORD   this record, or the record of a stream
  -R LIST, --records LIST      each record of a RECORDS file or a folder
  -a ANN, --annotator ANN      report this annotator's rhythm labels
  -b ANN, --beats-from ANN     the beats; else those of -a, atr, qrs or ecg
  --reference ANN              set an annotator or a table beside the result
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
  -f TIME, --from TIME         start here: 90, 1:2:3.5, 5min, s1000, [14:30:00]
  -t TIME, --to TIME           stop here; e is the end
  -h, --help                   print this text
  --version                    print the version
"""

import os
from dataclasses import replace

from afwfdb import __version__
from afwfdb.batch.journal import beside
from afwfdb.cli import options, reading
from afwfdb.cli.cohort import Cohort
from afwfdb.cli.detecting import detection_from
from afwfdb.cli.outputs import output_of
from afwfdb.cli.piped import piped
from afwfdb.cli.reading import Named
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core.errors import UsageError
from afwfdb.formats.files import same_file
from afwfdb.formats.peekable import Opened
from afwfdb.inputs.episodes import EpisodeTable
from afwfdb.inputs.namesakes import refuse_shared
from afwfdb.reports.entries import Form
from afwfdb.reports.inputs import Inputs
from afwfdb.reports.summary import Origin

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


def _stream(args: Arguments) -> tuple[str, Opened] | None:
    """The stream that -r names the record of, if there is one."""
    record, files = args["--record"], args["FILE"]
    if record and files and (files[1:] or args["--annotator"]):
        raise UsageError("-r goes with -a or with one stream; name several recordings without it")
    if record and files:
        return files[0], Opened.file(files[0])
    is_whole = args["--annotator"] or args["--qrs"] or args["--resume"]
    if record and not is_whole and (opened := piped(record)):
        return "-", opened
    return None


def _with_tables(inputs: Inputs, named: Named, args: Arguments) -> Inputs:
    """With the review, once each episode table is known to fit the recordings."""
    for name in filter(None, (inputs.origin.labels, inputs.reference)):
        if (table := EpisodeTable.find(name)) and len(named.names) > 1:
            table.check_batch(named.records())
    review = named.review(args["--review"]) if args["--review"] else None
    return replace(inputs, review=review, is_alone=len(named.names) == 1)


def _without_own_output(named: Named, target: str, args: Arguments) -> Named:
    """What an earlier run wrote into a folder of recordings is no recording."""
    if not os.path.exists(beside(target)):
        return named
    kept = [name for name in named.names if name in args["FILE"] or not same_file(name, target)]
    return replace(named, names=kept or named.names)


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    kind, target = output_of(args)
    if kind == "tsv":
        options.refuse(args, ("--reference", "--rhythm"), "does not fit the one table of --tsv")
    if target == "-":
        options.refuse(args, ("--resume",), "needs a file to write; name it with -o or --html")
    inputs, stream = _inputs(args), _stream(args)
    if stream:
        options.refuse(args, ("--resume",), "is for recordings, not for a stream and its record")
        named = Named([stream[0]], inputs.source, on_path=False, is_batch=False)
    else:
        named = Named.by(args | {"--annotator": None})
    if args["--resume"]:
        named = _without_own_output(named, target, args)
    labels = args["--annotator"]
    if labels and not EpisodeTable.find(labels):
        refuse_shared(named.names, [labels])
    inputs = _with_tables(inputs, named, args)
    form = Form(kind, not args["--summary"], rows=len(named.names) > 1 and not labels)
    cohort = Cohort(named, form, target, args, shell)
    if stream:
        cohort.write(cohort.of_reports(inputs.opened(*stream, args["--record"])))
    else:
        cohort.write(cohort.of_inputs(inputs))
