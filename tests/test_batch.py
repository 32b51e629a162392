"""-R with -j, make, and a Dask cluster on loopback."""

import fcntl
import json
import os
import pty
import signal
import struct
import subprocess
import sys
import termios
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from afwfdb.batch.processes import run_batch
from tests.helpers import ROOT, environment, rows, write_record


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def many(sh):
    """Sixty day-long records: enough for a batch to be caught half-way."""
    sh("afsim -r db/day -t 24:0:0")
    for index in range(60):
        os.link("db/day.atr", f"db/{index}.atr")
    Path("db/RECORDS").write_text("".join(f"{index}\n" for index in range(60)))
    return "-R db/RECORDS -a atr"


@pytest.mark.parametrize(
    "command", ["rr2dat", "afmktmpl", "afdetect --scores", "afscore -a atr atr", "afreport -a atr"]
)
def test_output_does_not_depend_on_jobs(sh, database, command):
    alone, said = sh(f"{command} -R {database}"), sh.err
    assert alone and (sh(f"{command} -R {database} -j 3"), sh.err) == (alone, said)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_record_does_not_stop_the_others(sh, database, jobs):
    Path("db/r2.atr").write_bytes(Path("db/r2.atr").read_bytes()[:-10])
    sh.refuses(
        f"afdetect -R {database} -a atr -o x -d out -j {jobs}",
        2,
        "db/r2.atr is truncated",
        "1 of 4",
    )
    assert sorted(os.listdir("out/db")) == ["r1.x", "r3.x", "r4.x"]
    table = rows(sh(f"afscore -R {database} -a atr atr -j {jobs}", status=2))
    assert [row[0] for row in table[1:5]] == ["db/r1", "db/r3", "db/r4", "Gross"]
    assert sh(f"afmktmpl -R {database} -j {jobs}", status=2) == ""


def die_at_b(record):
    return os.kill(os.getpid(), signal.SIGKILL) if record == "b" else record


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_dead_worker_costs_one_record():
    outcomes = list(run_batch(die_at_b, list("abcde"), jobs=2))
    assert [outcome.value for outcome in outcomes] == ["a", None, "c", "d", "e"]
    assert "died" in str(outcomes[1].error)


def die_when_idle(record):
    if record == "0":
        time.sleep(0.3)  # the other worker gets as far ahead as it may, and then waits
    elif record == "15":
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, 0.05)
    return record


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_worker_that_dies_while_idle_does_not_end_the_batch():
    outcomes = list(run_batch(die_when_idle, list(map(str, range(40))), jobs=2))
    assert len(outcomes) == 40 and sum(outcome.value is None for outcome in outcomes) <= 1


def test_progress_only_on_a_terminal(sh, database):
    command = f"afdetect -R {database} -a atr -m cv -o x"
    sh(command)
    assert sh.err == ""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    assert sh.start(command, stderr=theirs).wait() == 0
    assert b"0/4" in os.read(ours, 10_000)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("jobs", [1, 2])
def test_interruption_leaves_only_whole_files(sh, many, jobs, number):
    def as_at_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.setsid()

    command = f"afdetect {many} -o x -d out --beats -j {jobs}"
    with sh.start(command, stderr=subprocess.PIPE, preexec_fn=as_at_a_terminal) as process:
        wait_for(Path("out/db/2.x").exists)
        os.killpg(process.pid, number)
        assert process.communicate()[1] == b""
    assert process.returncode in (-number, 128 + number)
    found = contents("out")
    assert len(found) < 60 and len(set(found.values())) == 1
    assert all(path.suffix == ".x" for path in found)


def test_the_makefile_for_users(sh, database):
    make = f"env -u MAKEFLAGS make -f {ROOT}/docs/batch.mk DB=db METHODS='cv rdr'"
    sh(f"{make} -j 4")
    assert Path("scores/summary.txt").read_text() == sh(
        "cd db; WFDB='. ../scores' afscore -R RECORDS -a atr cv rdr"
    )
    assert "afdetect" not in sh(make)
    assert sh(f"rm scores/r2.* scores/summary.txt; {make}").count("afdetect") == 2


def test_the_makefile_takes_any_name_as_text(sh):
    names = ["a&touch made", 'it\'s "$(touch made)" `b`;é', "-x/50% #1:=*+\\n"]
    Path("db/-x").mkdir(parents=True)
    for name in names:
        write_record("r", 100, 0, atr=("0 N", range(0, 20_000, 100)))
        os.rename("r.atr", f"db/{name}.atr")
    Path("db/RECORDS").write_bytes("\r\n".join(["# remark", *names]).encode())
    make = f"env -u MAKEFLAGS make -f {ROOT}/docs/batch.mk DB=db METHODS=cv"
    sh(make)
    assert Path("scores/summary.txt").read_text() == sh(
        "cd db; WFDB='. ../scores' afscore -R RECORDS -a atr cv"
    )
    assert not list(Path().rglob("made")) and "afdetect" not in sh(make)
    os.utime(f"db/{names[0]}.atr")
    assert sh(make).count("afdetect") == 1


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, which start in another folder and without a WFDB path."""
    distributed = pytest.importorskip("distributed")
    home, contact = tmp_path / "elsewhere", str(tmp_path / "scheduler.json")
    home.mkdir()
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", contact]
    common += ["--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *common],
                cwd=home,
                env=environment() | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"},
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        def address():
            with suppress(OSError, ValueError):
                return json.loads(Path(contact).read_text())["address"]

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for(address)
        with distributed.Client(address()) as client:
            client.wait_for_workers(2, timeout=120)
        yield address(), workers


@pytest.mark.filterwarnings("default")
def test_cluster_equals_local_run_though_a_worker_is_killed(sh, many, cluster):
    address, workers = cluster
    sh(f"afdetect {many} -o x -d here")
    with sh.start(f"afdetect {many} -o x -d there --scheduler {address}") as process:
        wait_for(Path("there/db/5.x").exists)
        workers[0].kill()
        assert len(os.listdir("there/db")) < 60
    assert process.returncode == 0
    assert {p: data for p, data in contents("there").items() if p.suffix == ".x"} == contents(
        "here"
    )
    scoring = f"WFDB='. there' afscore {many} x --json"
    assert sh(f"{scoring} --scheduler {address}") == sh(scoring)
    Path("db/7.atr").unlink()
    sh.refuses(f"{scoring} --scheduler {address}", 2, "cannot find db/7.atr", "1 of 60")


RUN_AGAIN = """
import pickle
from afwfdb import cli
from afwfdb.analysis.detection import Detection
from afwfdb.batch import outcome, processes

def run_batch(task, records, *_):
    copies, decide = [], Detection.decide
    Detection.decide = lambda *given: copies.append(pickle.dumps(task)) or decide(*given)
    for name in records:
        outcome.attempt(task, name)
        yield outcome.attempt({again}, name)

processes.run_batch = run_batch
raise SystemExit(cli.afdetect_main())
"""


@pytest.mark.parametrize("again", ["task", "pickle.loads(copies[-1])"], ids=["same", "half-way"])
def test_a_record_that_is_run_again_is_no_clash(sh, database, again):
    """By the same task, or by a copy of it that was taken in the middle of that record."""
    Path("twice.py").write_text(RUN_AGAIN.format(again=again))
    sh(f"{sys.executable} twice.py -R {database} -m cv -o x -d twice")
    sh(f"afdetect -R {database} -m cv -o x -d once")
    assert contents("twice") == contents("once") != {}


@pytest.mark.parametrize("options", ["-j 1", "-j 2", "-j 2 --resume", "-j 2 --scores"])
def test_of_two_streams_of_one_record_the_first_is_kept(sh, database, options):
    sh("mkdir in; rr2dat -r db/r1 > in/a.txt; rr2dat -r db/r2 | sed s,db/r2,db/r1, > in/b.txt")
    scores = sh("afdetect in/a.txt -m cv -o x -d first --beats --scores")
    for _ in range(2):  # the second run resumes the first
        printed = sh(f"afdetect in -m cv -o x -d out --beats {options}", status=1)
        assert "in/b.txt: two records would be written to the same file" in sh.err
        assert printed == (scores if "--scores" in options else "")
        assert contents("out/db") == contents("first/db") != {}


def test_a_file_that_cannot_be_written_costs_one_record(sh, database):
    sh("mkdir -p out/db; echo notes > out/db/r2.x")
    line = f"afdetect -R {database} -m cv -o x -d out -j 2 --resume"
    sh.refuses(line, 3, "will not overwrite out/db/r2.x", "1 of 4")
    assert len(contents("out/db")) == 4 and Path("out/db/r2.x").read_text() == "notes\n"
    sh(f"rm out/db/r2.x; {line}")
    assert "kept the work on 3 of 4" in sh.err and Path("out/db/r2.x").exists()
