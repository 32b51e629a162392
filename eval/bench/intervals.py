"""The speed of the commands on beats and intervals."""

from eval.bench.timing import Bench, Job, folder, judged, machine, python, verdict
from eval.lab import ROOT, write_page

METHODS = ("net", "ks", "cv", "rdr", "laplace", "gauss", "afd", "sd", "med", "petrenas")
DAY, ARCHIVE = "-r ltafdb/00 -a atr", "-R nsr2db/RECORDS -a ecg"
_READ_ALL = """import wfdb
for name in open({0!r} + "RECORDS").read().split():
    wfdb.rdann({0!r} + name, "ecg")
"""
_FORTNIGHT_DAYS, _RECORDINGS = 14, 10_000


def _start_up(bench: Bench) -> str:
    commands = sorted(path.name for path in (ROOT / "bin").iterdir() if path.is_file())
    bare, *helps = bench.time([python("pass"), *(Job(f"{name} -h") for name in commands)], 21)
    return f"`-h` takes at most {1000 * max(helps):.0f} ms, and `python -c pass` {1000 * bare:.0f}."


def _methods(bench: Bench) -> tuple[str, dict[str, float]]:
    """The table, and the seconds of each method for the archive on one core."""
    peer = python(f"import wfdb; wfdb.rdann({folder('ltafdb') + '00'!r}, 'atr')")
    day, *days = bench.time([peer, *(Job(f"afdetect {DAY} -m {m}") for m in METHODS)], 9)
    jobs = [python(_READ_ALL.format(folder("nsr2db")))]
    for method in METHODS:
        command = f"afdetect {ARCHIVE} -o x -m {method} -j"
        jobs += [Job(f"{command} 1", one_core=True), Job(f"{command} 2")]
    archive, *ours = bench.time(jobs, 3)
    rows = [["`wfdb.rdann`", f"{1000 * day:.0f}", f"{archive:.2f}", "-"]]
    for method, short, one, two in zip(METHODS, days, ours[::2], ours[1::2], strict=True):
        share, times = 0.7 if method == "net" else 0.5, 3 if method in ("net", "ks") else 10
        goal = f"{share} of rdann for the day, 1/{times} for the archive, 1/1.7 of that for -j 2"
        is_met = short <= share * day and times * one <= archive and 1.7 * two <= one
        cells = f"{1000 * short:.0f}", f"{one:.2f}", *verdict(f"{two:.2f}", goal, is_met)
        rows.append([f"`-m {method}`", *cells])
    heading = ["Process", "A day, ms", "The archive on one core, s", "With `-j 2`, s"]
    return judged(heading, rows), dict(zip(METHODS, ours[::2], strict=True))


def _pipes(bench: Bench) -> str:
    extract = f"rr2dat {ARCHIVE}"
    jobs = [Job(extract, one_core=True), Job("afdetect -m sd -o x archive.rr", one_core=True)]
    writing, parsing, piped = bench.time([*jobs, Job("afdetect -o x", extract)], 3)
    return (
        f"As an RR stream, the archive takes {writing:.1f} s to write and {parsing:.1f} s to read "
        f"with `-m sd`, on one core.\n`rr2dat | afdetect` takes {piped:.1f} s on two."
    )


def _long_input(bench: Bench) -> str:
    rows, beats = [], {}
    for days in (30, 300):
        bench.lab.run(f"afsim -r long -t {24 * days}:0:0; rr2dat -r long -a atr > {days}.rr")
        beats[days] = int(bench.lab.run(f"wc -l < {days}.rr"))
    for method in ("net", "ks"):
        for days, count in beats.items():
            job = Job(f"afdetect -m {method}", f"cat {days}.rr")
            (seconds,) = bench.time([job], 1)
            peak = bench.megabytes[job]
            timing = [f"{count / 1e6:.1f}", f"{seconds:.1f}", f"{1e6 * seconds / count:.2f}"]
            rows.append(
                [f"`-m {method}`", days, *timing, *verdict(f"{peak:.0f}", "< 250", peak < 250)]
            )
    bench.lab.run("rm 30.rr 300.rr")
    return judged(["Process", "Days", "Million beats", "s", "µs per beat", "Peak MB"], rows)


def write(bench: Bench) -> None:
    """Measure, and rewrite docs/speed.md."""
    rows = int(bench.lab.run(f"rr2dat {ARCHIVE} | tee archive.rr | wc -l"))
    methods, direct = _methods(bench)
    beats = rows / 54 * _FORTNIGHT_DAYS * _RECORDINGS
    cost = {
        method: f"{beats / rows * direct[method] / 3600:.1f}" for method in ("net", "ks", "rdr")
    }
    page = f"""# Speed

`make bench DB=FOLDER` writes this page. Each figure is the wall time of a whole process, start-up
included, and the median of several runs taken in turn with its peer. The peer, `wfdb.rdann`, only
reads the file. [beats.md](beats.md#speed) has the speed on a raw ECG.

Machine: {machine()}.
{_start_up(bench)} The day is `afdetect {DAY}`,
106,000 beats. The archive is `{ARCHIVE} -o x`: 54 days, {rows / 1e6:.1f} million beats.

{methods}

{_pipes(bench)}

Memory does not grow with the input. This is one simulated record, as `cat FILE | afdetect`:

{_long_input(bench)}

10,000 recordings of two weeks hold about {beats / 1e9:.0f} billion beats.
At the archive's rates they take **{cost["net"]} core-hours** with `net`,
{cost["ks"]} with `ks` and {cost["rdr"]} with `rdr`.
This is an extrapolation that leaves out a slow file system, and QRS detection if there are no beat
files. [batches.md](batches.md) shows how to spread the work.
"""
    write_page("docs/speed.md", page)
