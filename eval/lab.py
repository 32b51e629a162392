"""What the scripts here share: running the product's commands, and writing Markdown."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from afwfdb.formats.files import write_atomic

A = TypeVar("A")
B = TypeVar("B")

ROOT = Path(__file__).resolve().parent.parent
BEATS = {"afdb": "qrs", "mitdb": "atr", "nsrdb": "atr", "nsr2db": "ecg"}
RHYTHMS = {"afdb": "atr", "mitdb": "atr", "nsrdb": "atr", "nsr2db": "ecg"}
_MARK = ".afwfdb-work"


class Lab:
    """A fresh work folder, first on the WFDB path, in which commands run."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder).resolve()
        if (self.folder / _MARK).exists():
            shutil.rmtree(self.folder)
        elif self.folder.exists() and any(self.folder.iterdir()):
            raise SystemExit(f"{folder} holds other files; name a new folder to work in")
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / _MARK).touch()
        # The installed commands if there are any, else the launchers of this checkout.
        path = [str(Path(sys.executable).parent), str(ROOT / "bin"), os.environ["PATH"]]
        self.environment = os.environ | {
            "PATH": os.pathsep.join(path),
            "WFDB": f". {os.environ.get('WFDB', '')}",
        }

    def run(self, line: str) -> str:
        """The output of a line of bash, which must succeed."""
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-ec", line],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(f"this failed: {line}\n{done.stderr[-2000:]}")
        return done.stdout

    def json(self, line: str) -> Any:
        """The same, as JSON."""
        return json.loads(self.run(f"{line} --json"))

    def detect(self, database: str, annotator: str, options: str) -> None:
        """Write a detector's annotations for a database."""
        self.run(f"afdetect -R {database}/RECORDS -a {BEATS[database]} {options} -o {annotator}")

    def score(self, database: str, annotators: str, options: str = "") -> Any:
        """afscore's summary of each of some annotators."""
        names = f"-a {RHYTHMS[database]} {annotators} -b {BEATS[database]}"
        return self.json(f"afscore -R {database}/RECORDS {names} {options}")["tests"]

    def trial(self, database: str, detecting: str, scoring: str = "") -> Any:
        """Detect with some options, and score with others."""
        annotator = re.sub(r"\W+", "_", detecting + scoring)[-50:]
        self.detect(database, annotator, detecting)
        return self.score(database, annotator, scoring)[0]


def scores(options: str, *databases: str) -> str:
    """The command that prints a detector's labelled scores on some databases."""
    commands = (
        f"afdetect -R {db}/RECORDS -a {BEATS[db]} --rhythm {RHYTHMS[db]} {options} --scores"
        for db in databases
    )
    return f"({'; '.join(commands)})"


def each(work: Callable[[A], B], items: Iterable[A]) -> list[B]:
    """`work` on each item, one at a time on each core."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def percent(value: float | None, decimals: int = 1) -> str:
    """A percentage without its sign, or ``-``."""
    return "-" if value is None else f"{value:.{decimals}f}"


def pair(entry: dict[str, Any], first: str = "se", second: str = "sp") -> str:
    """Two statistics, as ``97.0 / 98.3``."""
    return f"{percent(entry[first])} / {percent(entry[second])}"


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def write_page(name: str, text: str) -> None:
    """Replace a file of the checkout."""
    write_atomic(str(ROOT / name), text.encode())


def fill(name: str, blocks: dict[str, str]) -> None:
    """In a page, replace what stands between ``<!-- KEY -->`` and ``<!-- /KEY -->``."""
    text = (ROOT / name).read_text(encoding="utf-8")
    for key, content in blocks.items():
        before, opening, rest = text.partition(f"<!-- {key} -->")
        _, closing, after = rest.partition(f"<!-- /{key} -->")
        if not closing:
            raise SystemExit(f"{name} has no place for {key}")
        text = f"{before}{opening}\n{content}\n{closing}{after}"
    write_page(name, text)
