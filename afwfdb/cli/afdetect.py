"""afdetect: detect atrial fibrillation from RR intervals or an ECG

Usage:
  afdetect (-r RECORD | -R LIST) [options] [--set SETTING]...
  afdetect [options] [--set SETTING]... [FILE...]

FILE is a device's export, a table, a record or one of its files, or a folder
of them. With none, standard input is read.

Records:
  -r RECORD, --record RECORD   read this record, found on the WFDB path
  -R LIST, --records LIST      read each record of a RECORDS file or a folder
  -a ANN, --annotator ANN      the beat file; else atr, qrs, ecg or the signals
  --rhythm ANN                 take the labels for scores from this annotator
  -j N, --jobs N               records at a time; 0 for one on each core
  --scheduler ADDRESS          run the records on a Dask cluster

An ECG:
  --qrs                        find the beats; a nameless column is an ECG
  --signal NAMES               the leads to read, by name or number from 0: II,V1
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
  --max-gap TIME               longer without a beat is a gap (10 s)

Output is the rhythm stream, or:
  --scores                     the RR stream with each score and decision
  -o ANN, --output ANN         the annotation file RECORD.ANN
  -d DIR, --directory DIR      put that file under DIR
  --beats                      put the beats in it too, as bxb needs
  --resume                     keep the files that an earlier run has finished
  --min-gap TIME               join AF episodes that are closer together
  --min-duration TIME          then drop shorter AF episodes
  --review TABLE               then lay this episode table over the result

Method, with the default of each parameter:
  -m NAME, --method NAME       ecg, net, ks, cv, rdr, laplace, gauss, afd, sd,
                               med, petrenas, or your MODULE:FUNCTION (ecg where
                               it finds the beats in an ECG, and else net)
  -w N, --window N             intervals: ks, cv 100; rdr 64; laplace, gauss 30;
                               afd, sd, med 15; petrenas 8
  --threshold X                ecg 0.5; net: the model's; ks 0.01; cv 35;
                               rdr 23, 40, 65 at 32, 64, 128; laplace 0.095;
                               gauss 0.016; afd 8.78; sd 0.107; med 0.0474;
                               petrenas 0.725
  --delay BEATS                look only so far ahead, for live intervals or
                               ECG; net with 32 prints a change within 48 beats
  --model FILE                 ecg, net: the weights (those shipped)
  -T FILE, --templates FILE    ks: the templates (those built from afdb)
  --series NAME                ks, cv: drr or rr (drr)
  --pvc-guard                  ks: a shoulder at 400-600 ms means PVCs, not AF
  --step N                     ks: intervals from one window to the next (1)
  --standard X                 cv: the coefficient in AF (drr 0.34, rr 0.24)
  --cell MS                    rdr: the size of a cell (25)
  --constraint MS              laplace, gauss: largest change kept; 0: all (300)
  --keep-ventricular           laplace, gauss: use ventricular beats too
  --min-terms N                laplace, gauss: fewer in a frame are non-AF (5)
  --alpha X                    laplace, gauss (0.1), petrenas (0.02): smoothing
  --steps LETTERS              afd: which of its steps run (ABDE)
  --slope X                    afd: the compensation of step D (0.05)
  --gamma SECONDS              petrenas: the difference that counts (0.03)
  --delta X                    petrenas: the bound for bigeminy (0.0002)
  --set SETTING                any parameter, as NAME=VALUE

  -h, --help                   print this text
  --version                    print the version
"""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial

from afwfdb.analysis.output import annotation_path, check_annotator, record_at
from afwfdb.analysis.pipeline import Annotated, Pipeline
from afwfdb.cli import options
from afwfdb.cli.detecting import detection_from
from afwfdb.cli.interrupt import finishing_live_input
from afwfdb.cli.reading import Named
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core.errors import UsageError
from afwfdb.core.failures import survived
from afwfdb.core.notes import note
from afwfdb.formats.files import remove_drafts
from afwfdb.formats.hints import Pace
from afwfdb.formats.text import widen_pipe
from afwfdb.inputs.path import output_name
from afwfdb.inputs.recording import Recording

_READ = ("--model", "--templates", "--review")  # the options that name a file
_SEVERAL = "the rhythm stream names no records, so these follow one another; see -o and --scores"


def _pipeline(args: Arguments) -> Pipeline:
    if args["--output"] is None:
        options.refuse(args, ("--directory", "--beats", "--resume"), "needs -o")
    else:
        check_annotator(args["--output"], (args["--annotator"], args["--rhythm"]))
    return Pipeline(
        detection_from(args),
        scores=args["--scores"],
        annotator=args["--output"],
        folder=args["--directory"] or ".",
        beats=args["--beats"],
        inputs=(*args["FILE"], *filter(None, map(args.get, _READ))),
    )


@dataclass
class _Task:
    """Runs the pipeline on each recording, and remembers what this process has written."""

    pipeline: Pipeline
    written: set[str] = field(default_factory=set)
    count: int = 0

    def __call__(self, recording: Recording) -> Iterator[bytes]:
        self.count += 1
        if self.count == 2 and self.prints_rhythm:
            note(_SEVERAL)
        return self.pipeline.process(recording, self.written)

    def write(self, name: str, made: list[Annotated]) -> list[Annotated]:
        """Write what a worker made of an input, and give those that could be written."""
        done = []
        for annotated in made:
            with survived(name, annotated.record):
                self.pipeline.write(annotated, self.written)
                done.append(annotated)
        return done

    @property
    def prints_rhythm(self) -> bool:
        return not (self.pipeline.scores or self.pipeline.annotator)


def _refuse_clash(records: Iterable[str]) -> None:
    for name, count in Counter(map(output_name, records)).most_common(1):
        if count > 1:
            raise UsageError(f"two records would be written to the same file, as {name}")


def _annotate(pipeline: Pipeline, recording: Recording) -> list[Annotated]:
    """A worker's part of a batch. It writes nothing, since it cannot know what the others have."""
    annotated = pipeline.annotate(recording)
    return [replace(annotated, text=list(annotated.text))]


def _batch(task: _Task, named: Named, args: Arguments, shell: Shell) -> None:
    work = named.work(partial(_annotate, task.pipeline))
    for outcome in shell.outcomes(work, named.names, args, task.write):
        for annotated in outcome.value or ():
            shell.write_all(annotated.text)


def _resume(task: _Task, named: Named, args: Arguments, shell: Shell) -> None:
    from afwfdb.batch.journal import beside
    from afwfdb.cli.resuming import Fresh, Resumption

    options.refuse(args, ("--scores",), "prints a stream, which --resume cannot keep")
    folder, annotator = task.pipeline.folder, args["--output"]
    resumption = Resumption(beside(os.path.join(folder, annotator)), named, args, shell)
    left = replace(named, names=resumption.to_do).records()
    remove_drafts(annotation_path(folder, record, annotator) for record in left)
    for file in resumption.kept_files():
        task.written.add(record_at(file, folder))
    work = named.work(partial(_annotate, task.pipeline))
    for done in resumption.each(work, task.write):
        if isinstance(done, Fresh) and done.value:
            files = [annotation_path(folder, one.record, annotator) for one in done.value]
            resumption.keep(done, files)


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    pipeline = _pipeline(args)
    named = Named.by(args | {"--method": pipeline.detection.method}, labels=pipeline.scores)
    pace: Pace = "live" if args["--delay"] else "aloud" if os.isatty(2) else "whole"
    named = replace(named, source=replace(named.source, pace=pace))
    if args["--review"]:
        options.refuse(args, ("--delay",), "is for live input, and --review needs all of it")
        pipeline = replace(pipeline, review=named.review(args["--review"]), span=named.source.span)
    task = _Task(pipeline)
    widen_pipe(1)
    if (named.is_batch or args["--resume"]) and task.pipeline.annotator:
        _refuse_clash(named.records())
    if args["--resume"]:
        _resume(task, named, args, shell)
        return
    if named.is_batch and task.pipeline.annotator:
        _batch(task, named, args, shell)
        return
    if named.is_batch and task.prints_rhythm and len(named.names) > 1:
        shell.say(_SEVERAL)
    with nullcontext() if named.is_batch or task.pipeline.annotator else finishing_live_input():
        shell.write_all(named.each(task, args, shell))
