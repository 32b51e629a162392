"""Fits the rule on all its data and writes its file."""

import sys

from afwfdb.formats.files import write_atomic
from afwfdb.formats.native.fastrule import dumps
from eval.fast import corpus
from eval.fast.examples import all_examples
from eval.fast.fitting import fitted

if __name__ == "__main__":
    write_atomic(sys.argv[1], dumps(fitted(all_examples()), corpus.CREDIT))
