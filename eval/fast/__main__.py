"""Fits the rule on all its data and writes its file."""

import sys

import numpy as np

from afwfdb.formats.files import write_atomic
from afwfdb.formats.native.fastrule import dumps
from eval.fast import corpus
from eval.fast.examples import Examples, examples, fast_af
from eval.fast.fitting import fitted


def all_examples() -> Examples:
    """Those of every fold."""
    random, leads = np.random.default_rng(0), corpus.leads()
    return examples(random, [*leads, *fast_af(random, leads)])


if __name__ == "__main__":
    write_atomic(sys.argv[1], dumps(fitted(all_examples()), corpus.CREDIT))
