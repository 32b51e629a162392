"""``python -m eval.bench FOLDER``, with the databases on the WFDB path."""

import sys

from eval.bench import cohort, ecg, intervals
from eval.bench.timing import Bench
from eval.lab import Lab

if __name__ == "__main__":
    bench = Bench(Lab(sys.argv[1]))
    intervals.write(bench)
    ecg.write(bench)
    cohort.write(bench)
