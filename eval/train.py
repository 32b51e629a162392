"""aftrain -m net, as python -m eval.train. By default it holds no patient out.

Usage:
  train -o MODEL [options] [FILE...]

Each FILE is an RR stream with rhythm labels (rr2dat --rhythm). With none, it trains on ltafdb,
nsr2db, svdb and ltdb from the WFDB path.

Options:
  -o MODEL, --output MODEL   the file to write, for afdetect --model
  --with-physionet           train on those four databases as well as on the files
  --hold-out FOLD            keep every fourth record, from number 0, 1, 2 or 3, out of training,
                             and print the scores on those
  --steps N                  each takes 16,384 intervals [default: 30000]
  --seed N                   the seed of the weights and of the examples [default: 0]
  -h, --help                 print this text
"""

import sys

from docopt import docopt

from afwfdb.cli import aftrain_main

_VALUES = ("--output", "--hold-out", "--steps", "--seed")


def main(arguments: list[str] | None = None) -> None:
    """Hand the options to aftrain."""
    args = docopt(__doc__, arguments)
    args["--hold-out"] = args["--hold-out"] or "none"
    given = [f"{name}={args[name]}" for name in _VALUES if args[name] is not None]
    given += ["--with-physionet"] * (args["--with-physionet"] or not args["FILE"])
    sys.argv = ["aftrain", *given, *args["FILE"]]
    if status := aftrain_main():
        sys.exit(status)


if __name__ == "__main__":
    main()
