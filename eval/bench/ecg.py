"""The speed of finding beats, for docs/beats.md: ``python -m eval.bench.ecg FOLDER``."""

import sys
from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from eval.bench.timing import Bench, Job, judged, machine, on_path, python, verdict
from eval.lab import Lab, fill

_PEER = """import wfdb, {package}
for name in open({folder!r} + "RECORDS").read().split():
    record = wfdb.rdrecord({folder!r} + name, channels=[0])
    x, fs = record.p_signal[:, 0], record.fs
    {call}
"""
_CALLS = {
    "sleepecg": "sleepecg.detect_heartbeats(x, fs)",
    "neurokit2": "neurokit2.ecg_findpeaks(neurokit2.ecg_clean(x, fs), fs)",
}
_RECORDS, _FOR_XQRS = 48, 3  # of mitdb
_FRAMES = 650_000  # in each
_ROUNDS = 9  # single runs differ by a fifth on a shared machine


def _peer(package: str, folder: str) -> Job:
    code = _PEER.format(package=package, folder=folder, call=_CALLS[package])
    return replace(python(code), one_core=True)


def _against_peers(bench: Bench, folder: str) -> str:
    goals = {"rr2dat": 1.5, "afdetect": 2}
    jobs = [Job(f"{command} -R {folder}RECORDS --qrs", one_core=True) for command in goals]
    theirs, *ours = bench.time([_peer("sleepecg", folder), *jobs], _ROUNDS)
    rows = [[f"wfdb and sleepecg {version('sleepecg')}", f"{theirs:.1f}", "1"]]
    for (command, goal), seconds in zip(goals.items(), ours, strict=True):
        met = verdict(f"{seconds / theirs:.2f}", f"≤ {goal}", seconds <= goal * theirs)
        rows.append([f"`{command} --qrs`", f"{seconds:.1f}", *met])
    names = Path(folder, "RECORDS").read_text().split()[:_FOR_XQRS]
    (bench.lab.folder / "FEW").write_text("".join(f"{folder}{name}\n" for name in names))
    xqrs = Job("rr2dat -R FEW --qrs --finder xqrs", one_core=True)
    slow = {f"`rr2dat --finder xqrs`, from {_FOR_XQRS} records": (xqrs, _RECORDS / _FOR_XQRS)}
    if find_spec("neurokit2"):
        slow[f"wfdb and NeuroKit {version('neurokit2')}"] = _peer("neurokit2", folder), 1
    for name, (job, times) in slow.items():
        seconds = bench.time([job], 1)[0] * times
        rows.append([name, f"{seconds:.0f}", f"{seconds / theirs:.1f}"])
    return judged(["All of mitdb (24 hours), on one core", "s", "Ratio"], rows)


def _long_records(bench: Bench, folder: str) -> str:
    rows, signals = [], "long.dat 212 200 11 1024 0 0 0 "
    for days in (1, 10):
        header = f"long 2 360 {days * _RECORDS * _FRAMES}\n{signals}MLII\n{signals}V1\n"
        (bench.lab.folder / "long.hea").write_text(header)
        bench.lab.run(f"for day in $(seq {days}); do cat {folder}???.dat; done > long.dat")
        for command in ("rr2dat", "afdetect"):
            job = Job(f"{command} -r long --qrs", one_core=True)
            (seconds,), peak = bench.time([job], 1), bench.megabytes[job]
            timing = [f"`{command}`", str(days), f"{seconds:.1f}", f"{seconds / days:.1f}"]
            rows.append([*timing, *verdict(f"{peak:.0f}", "< 300", peak < 300)])
    bench.lab.run("rm long.dat long.hea")
    return judged(["Command", "Days in one record", "s", "s per day", "Peak MB"], sorted(rows))


def write(bench: Bench) -> None:
    """Rewrite the tables, if sleepecg is installed and mitdb's signals are on the WFDB path."""
    last = on_path("mitdb/234.dat")
    if last is None or not find_spec("sleepecg"):
        print("bench: needs sleepecg and mitdb's signals; kept docs/beats.md", file=sys.stderr)
        return
    folder = f"{last.parent}/"
    parts = _against_peers(bench, folder), _long_records(bench, folder), f"Machine: {machine()}."
    fill("docs/beats.md", {"speed": "\n\n".join(parts)})


if __name__ == "__main__":
    write(Bench(Lab(sys.argv[1])))
