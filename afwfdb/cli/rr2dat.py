"""rr2dat: write the RR intervals of records, ECGs and device exports

Usage:
  rr2dat (-r RECORD | -R LIST) [options]
  rr2dat [options] [FILE...]

FILE is a device's export, a table, a record or one of its files, or a folder
of them. With none, standard input is read.

Records:
  -r RECORD, --record RECORD   read this record, found on the WFDB path
  -R LIST, --records LIST      read each record of a RECORDS file or a folder
  -a ANN, --annotator ANN      the beat file; else atr, qrs, ecg or the signals
  --rhythm ANN                 take rhythm labels from this annotator instead
  -j N, --jobs N               records at a time; 0 for one on each core
  --scheduler ADDRESS          run the records on a Dask cluster

An ECG:
  --qrs                        find the beats; a nameless column is an ECG
  --signal NAMES               the leads for that, by name or number from 0: II,V1
  --finder NAME                learned (default), xqrs, or a file from aftrain
  --whole                      wait for the end of a piped ECG, which is quicker
                               and surer than printing each beat within 5 s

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

Output: a # line for each record, then a row for each interval with its length
(s), the type of the beat that ends it, that beat's time (s), and its rhythm.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

from afwfdb.cli.interrupt import finishing_live_input
from afwfdb.cli.reading import Named
from afwfdb.cli.shell import Arguments, Shell
from afwfdb.formats.native.rrstream import format_series
from afwfdb.formats.text import widen_pipe
from afwfdb.inputs.recording import Recording


def _stream(recording: Recording) -> Iterator[bytes]:
    return format_series(recording.pieces())


def run(args: Arguments, shell: Shell) -> None:
    """Do what the arguments say."""
    widen_pipe(1)
    named = Named.by(args)
    if not args["--whole"]:
        named = replace(named, source=replace(named.source, pace="live if piped"))
    with nullcontext() if named.is_batch else finishing_live_input():
        shell.write_all(named.each(_stream, args, shell))
