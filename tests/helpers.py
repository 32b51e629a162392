"""Running the commands as a user does, and small inputs."""

import json
import os
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from afwfdb.cli.arguments import parse
from afwfdb.cli.shell import Shell
from afwfdb.core.arrays import repeated
from afwfdb.core.errors import AfwfdbError
from afwfdb.core.failures import collecting
from afwfdb.core.notes import listen
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import RRSeries
from afwfdb.formats.wfdb import convert, mit
from tests.warm import NEEDS_LAUNCH

ROOT = Path(__file__).resolve().parent.parent
IS_THOROUGH = bool(os.environ.get("CI"))  # else the longest checks are cut short
COMMANDS = sorted(path.name for path in (ROOT / "bin").iterdir() if path.is_file())
COMMANDS.remove("afwfdb")  # which only lists the others
_FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking"
_FLAGS += " disable-component-update disable-sync" + " no-sandbox" * (os.geteuid() == 0)
BROWSER_FLAGS = [*(f"--{flag}" for flag in _FLAGS.split()), "--host-resolver-rules=MAP * ~NOTFOUND"]


def environment(*first):
    folders = [*first, ROOT / "bin", Path(sys.executable).parent, os.environ["PATH"]]
    return {**os.environ, "PATH": os.pathsep.join(map(str, folders))}


class Commands:
    """Runs a line of bash, and checks its exit status and that no traceback shows."""

    def __init__(self, stand_ins=()):
        self.stand_ins = stand_ins

    def __call__(self, line, stdin=b"", status=0):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-ec", line],
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            env=environment(*(() if NEEDS_LAUNCH.search(line) else self.stand_ins)),
            timeout=300,
        )
        self.err = done.stderr.decode()
        assert "Traceback" not in self.err and "Warning" not in self.err, self.err
        assert done.returncode == status, self.err
        return done.stdout.decode()

    def json(self, line):
        return json.loads(self(line))

    def gross(self, line):
        return self.json(f"{line} --json --bootstrap 0")["tests"][0]["gross"]

    def refuses(self, line, status, *words, stdin=b""):
        self(line, stdin, status)
        for word in words:
            assert word in self.err, self.err

    def start(self, line, **options):
        return subprocess.Popen(["bash", "-c", f"exec {line}"], env=environment(), **options)


class InProcess(Shell):
    """Runs a command in this process. Its messages are in `said`, and what it printed in `out`."""

    def __init__(self, line):
        command, *arguments = shlex.split(line)
        super().__init__(command)
        self.out, self.said = b"", []
        module = import_module(f"afwfdb.cli.{command}")
        with listen(self.say), collecting(self.skip):
            try:
                module.run(parse(module.__doc__, arguments), self)
            except AfwfdbError as error:
                self.fail(error)

    def say(self, message):
        self.said.append(message)

    def write(self, data):
        self.out += data.encode() if isinstance(data, str) else data


def series_of(rr, fs=1000, breaks=(), types=None):
    """Intervals in samples. `breaks` maps a row to the samples missing before it."""
    rr = np.array(rr, dtype=np.int64)
    missing = np.zeros_like(rr)
    for row, samples in dict(breaks).items():
        missing[row] = samples
    beat = repeated("N", len(rr)) if types is None else np.array(list(types))
    return RRSeries(np.cumsum(rr + missing), rr, beat, repeated("?", len(rr)), float(fs))


def rhythm_of(labels, fs=1, end=None):
    """From text such as "0 N, 10 AFIB"."""
    pairs = [pair.split() for pair in labels.split(",") if pair.strip()]
    time = np.array([int(sample) for sample, _ in pairs], dtype=np.int64)
    label = np.array([name for _, name in pairs], dtype=str)
    return Rhythm(time, label, float(fs), end or int(time.max(initial=0)))


def write_record(name, fs, length, **annotators):
    """A header, and for each annotator its labels, or its labels and beats."""
    Path(f"{name}.hea").write_text(f"{Path(name).name} 0 {fs} {length}\n")
    for annotator, content in annotators.items():
        labels, beats = (content, None) if isinstance(content, str) else content
        series = None if beats is None else RRSeries.from_beats(beats, fs)
        marks = convert.from_rhythm(rhythm_of(labels, fs), series)
        Path(f"{name}.{annotator}").write_bytes(mit.encode(marks))


def rows(text):
    """The cells of each line that is no comment."""
    return [line.split() for line in text.splitlines() if not line.startswith("#")]


def cut(data, places):
    """Pieces of a sequence, cut at some places."""
    edges = [0, *sorted(place % (len(data) + 1) for place in places), len(data)]
    return [data[edges[i] : edges[i + 1]] for i in range(len(edges) - 1)]
