"""aftrain: train a model for afdetect, or adapt the shipped one to your records

Usage:
  aftrain -o MODEL (-r RECORD | -R LIST) [options]
  aftrain -o MODEL [options] [FILE...]

Input is an RR stream with rhythm labels, from FILE or standard input, or:
  -r RECORD, --record RECORD   read this record, found on the WFDB path
  -R LIST, --records LIST      read each record of a RECORDS file or a folder
  -a ANN, --annotator ANN      the beat file; else atr, qrs or ecg
  --rhythm ANN                 take rhythm labels from this annotator instead
  --review TABLE               or from this review of the recordings
  --signal NAMES               the leads to use, by name or number from 0: II,V1
  -F HZ, --frequency HZ        the sampling frequency, if no file states it
  -f TIME, --from TIME         start here: 90, 1:2:3.5, 5min, s1000, [14:30:00]
  -t TIME, --to TIME           stop here; e is the end
  --with-physionet             train on the shipped model's databases too, or
                               on them alone if no input is named

Options:
  -o MODEL, --output MODEL     the file to write
  -m NAME, --method NAME       net, ecg, or finder for the beats [default: net]
  --adapt                      start from the shipped weights; takes minutes
  --model FILE                 adapt and compare with this model instead
  --teachers FOLDER            net, ecg: also learn the mean of the models in it
  --hold-out FOLD              score every fourth patient, from number 0, 1, 2
                               or 3, instead of training on them; or none
                               (0; none without input of your own)
  --patient PATTERN            what this regular expression finds in a record's
                               name is its patient (the whole name)
  --steps N                    how long to train (net: 30000; to adapt, 2000;
                               with teachers, 36000; others: man aftrain)
  --seed N                     of the weights and the examples [default: 0]
  -h, --help                   print this text
  --version                    print the version
"""

import os
import re
from contextlib import suppress
from dataclasses import replace

from afwfdb.cli import options, reading
from afwfdb.cli.arguments import Arguments
from afwfdb.cli.shell import Shell
from afwfdb.core.errors import InputError, OutputError, UsageError, reason
from afwfdb.core.series import RRSeries
from afwfdb.formats.files import draft_of, same_file, write_atomic
from afwfdb.formats.native import printing
from afwfdb.inputs.recording import Recording
from afwfdb.training.job import FOLDS, Job, trainer


def _is_model(path: str) -> bool:
    """Whether a file is empty, or starts as the file of some model does."""
    with suppress(OSError), open(path, "rb") as file:
        head = file.read(100)
        return not head or bool(
            re.match(rb'{\s*"format":\s*"afwfdb-(?!templates|scores|roc|report)', head)
        )
    return False


def _check_target(args: Arguments) -> None:
    """Find out before the training, not after it, that the model cannot be written."""
    target = args["--output"]
    if any(same_file(target, name) for name in filter(None, [*args["FILE"], args["--model"]])):
        raise UsageError(f"-o would overwrite the input {target}")
    if os.path.isdir(target) or not os.path.basename(target) or target == "-":
        raise UsageError(f"-o takes the name of a file, not {target!r}")
    if os.path.isfile(target):
        if not _is_model(target):
            raise OutputError(f"will not overwrite {target}, which is no model file")
    elif os.path.exists(target):  # a device or a pipe
        return
    try:
        with draft_of(target) as draft, open(draft, "wb"):
            pass
    except OSError as error:
        raise OutputError(f"cannot write {target}: {reason(error)}") from None


def _fold(args: Arguments, has_input: bool) -> int | None:
    text = args["--hold-out"] or ("0" if has_input else "none")
    if text not in ("none", *map(str, range(FOLDS))):
        raise UsageError(f"--hold-out takes 0, 1, 2, 3 or none, not {text!r}")
    return None if text == "none" else int(text)


def _patient(args: Arguments) -> re.Pattern[str] | None:
    try:
        return None if args["--patient"] is None else re.compile(args["--patient"])
    except re.error as error:
        raise UsageError(f"--patient takes a regular expression: {error}") from None


def _with_input(job: Job, named: reading.Named, args: Arguments, shell: Shell) -> Job:
    source, task = named.source, reading.intervals
    if args["--review"]:
        from afwfdb.training.reviewed import ReviewedSource, labelled

        if args["--method"] == "finder":
            raise UsageError("--review labels rhythms, and the finder learns from beats")
        review = named.review(args["--review"])
        source = ReviewedSource(**vars(named.source), review=review)

        def task(recording: Recording) -> list[RRSeries]:
            return [labelled(recording, review, named.source)]

    if named.on_path:
        return replace(job, records=named.names, source=source)
    return replace(job, streams=list(named.each(task, args | {"--scheduler": None}, shell)))


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    is_named = any(args[name] for name in ("--record", "--records", "FILE"))
    has_input = is_named or not args["--with-physionet"]
    job = Job(
        public=args["--with-physionet"],
        adapt=args["--adapt"],
        model=args["--model"],
        fold=_fold(args, has_input),
        patient=_patient(args),
        steps=options.whole(args, "--steps", least=1),
        seed=options.whole(args, "--seed") or 0,
        report=shell.say,
        teachers=args["--teachers"],
    )
    if job.teachers is not None and (job.adapt or args["--method"] not in ("net", "ecg")):
        raise UsageError("--teachers trains a new net or ecg, so it does not go with --adapt")
    _check_target(args)
    train = trainer(args["--method"])
    if has_input:
        named = reading.Named.by(args)
        job = _with_input(job, named, args, shell)
    if shell.status:
        raise InputError("trained no model, since it would lack those records")
    trained = train(job)
    write_atomic(args["--output"], trained.data)
    for warning in trained.warnings:
        shell.say(f"warning: {warning}")
    shell.write("\n".join(map(printing.aligned, trained.tables)))
