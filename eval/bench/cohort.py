"""How afreport scales, for docs/batches.md: ``python -m eval.bench.cohort FOLDER``."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from eval.bench.timing import Bench, Job, judged, verdict
from eval.lab import Lab, fill

_FEW, _MANY, _KINDS = 2000, 20_000, 20  # ECGs of ten seconds, and how many of them differ
_CLUSTER = """import sys, distributed
settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
with distributed.LocalCluster(host="127.0.0.1", **settings) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


def _simulate(lab: Lab) -> None:
    for seed in range(_KINDS):
        lab.run(f"afsim -r s{seed} -t 10 --ecg --seed {seed} --burden {100 * (seed % 5 == 0)}")
    for count in (_FEW, _MANY):
        (folder := lab.folder / str(count)).mkdir()
        for seed in range(_KINDS):
            os.link(lab.folder / f"s{seed}.dat", folder / f"s{seed}.dat")
        for number in range(count):
            header = (lab.folder / f"s{number % _KINDS}.hea").read_text()
            (folder / f"r{number}.hea").write_text(f"r{number} {header.partition(' ')[2]}")


@contextmanager
def _cluster() -> Iterator[str]:
    """The address of two workers on this machine.

    They have a process of their own, since a command's peak memory starts at that of its parent.
    """
    command, pipe = [sys.executable, "-c", _CLUSTER], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as cluster:
        assert cluster.stdout is not None
        yield cluster.stdout.readline().strip()


def _row(bench: Bench, name: str, options: str) -> list[str]:
    jobs = [
        Job(f"afreport {n} --qrs --summary -o {n}.tsv --resume {options}") for n in (_FEW, _MANY)
    ]
    few, many = bench.time(jobs, 1)
    small, large = (bench.megabytes[job] for job in jobs)
    bench.lab.run("rm .*.resume")
    met = verdict(f"{small:.0f} / {large:.0f}", "twice the memory", large <= 2 * small)
    return [name, f"{few:.0f} / {many:.0f}", *met]


def write(bench: Bench) -> None:
    """Rewrite the table. On Dask, the memory is that of the command, not of the workers."""
    _simulate(bench.lab)
    rows = [_row(bench, "`-j 2`", "-j 2")]
    with _cluster() as address:
        rows.append(_row(bench, "Dask, two workers", f"--scheduler {address}"))
    heading = [f"{_FEW:,} / {_MANY:,} ECGs of ten seconds", "Seconds", "Peak MB"]
    fill("docs/batches.md", {"cohort": judged(heading, rows)})


if __name__ == "__main__":
    write(Bench(Lab(sys.argv[1])))
