"""afmktmpl: build the templates of afdetect -m ks from labelled RR intervals

Usage:
  afmktmpl (-r RECORD | -R LIST) [--list] [options]
  afmktmpl --list -T FILE
  afmktmpl [--list] [options] [FILE...]

Input is an RR stream with rhythm labels, from FILE or standard input, or:
  -r RECORD, --record RECORD   read this record, found on the WFDB path
  -R LIST, --records LIST      read each record of a RECORDS file or a folder
  -a ANN, --annotator ANN      the beat file; else atr, qrs or ecg
  --rhythm ANN                 take rhythm labels from this annotator instead
  -F HZ, --frequency HZ        the sampling frequency, if no file states it
  -f TIME, --from TIME         start here: 90, 1:2:3.5, 5min, s1000, [14:30:00]
  -t TIME, --to TIME           stop here; e is the end
  -j N, --jobs N               records at a time; 0 for one on each core
  --scheduler ADDRESS          run the records on a Dask cluster

Options:
  --exclude NAMES              leave out these records, separated by commas
  --block N                    intervals in a block [default: 50]
  --credit TEXT                store this note on the source of the data
  --list                       print each class's size and coefficients of
                               variation instead of the templates
  -T FILE, --templates FILE    list these templates instead of building any
  -h, --help                   print this text
  --version                    print the version
"""

from dataclasses import replace

from afwfdb.cli import options, reading
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.native import printing, templates
from afwfdb.training.templating import BLOCK, build_templates, describe


def _build(args: Arguments, shell: Shell) -> templates.Templates:
    block = options.whole(args, "--block", 3, limits.WINDOW) or BLOCK
    excluded, named = options.Exclusions(args), reading.Named.by(args)
    if named.on_path:
        named = replace(named, names=excluded.without(named.names))
    found = [s for s in named.each(reading.intervals, args, shell) if not excluded.has(s.record)]
    if shell.status:
        raise InputError("wrote no templates, since they would lack those records")
    excluded.check()
    return build_templates(found, block, args["--credit"] or "")


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    built = (
        templates.read_templates(args["--templates"])
        if args["--templates"]
        else _build(args, shell)
    )
    shell.write(
        printing.aligned(list(describe(built))) if args["--list"] else templates.dumps(built)
    )
