"""The commands in a Python that lacks what only POSIX systems have. This is no run on Windows."""

import re
from pathlib import Path

import pytest

from tests.helpers import ROOT

POSIX_ONLY = {
    "signal": "SIGHUP SIGPIPE SIGKILL SIGQUIT SIGALRM SIGCHLD SIGUSR1 SIGUSR2 SIGWINCH alarm "
    "setitimer pthread_sigmask",
    "os": "fork forkpty register_at_fork sched_getaffinity fchmod fchown chown getuid geteuid "
    "killpg setsid nice mkfifo pread pwrite statvfs sysconf getloadavg O_NONBLOCK O_NOFOLLOW",
}
POSIX_MODULES = "fcntl termios resource pwd grp pty"
WITHOUT_POSIX = f"""
import ctypes, os, select, signal, sys

for module, names in {POSIX_ONLY!r}.items():
    for name in names.split():
        vars(sys.modules[module]).pop(name, None)
sys.modules.update(dict.fromkeys({POSIX_MODULES!r}.split()))


def only_sockets(*_):
    raise OSError(10038, "not a socket")


select.select = only_sockets
load = ctypes.CDLL.__init__
ctypes.CDLL.__init__ = lambda self, name, *a, **k: load(self, os.fspath(name), *a, **k)
"""


@pytest.mark.parametrize(
    "line",
    [
        "rr2dat -r a | afdetect | afreport -r a --html -",
        "afscore -R RECORDS -a atr atr -j 2 -L -A af.txt; cat af.txt; rm af.txt",
    ],
)
def test_results_are_the_same_without_posix(sh, line):
    sh("for r in a b; do afsim -r $r -t 5:0 --burden 100; echo $r >> RECORDS; done")
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(WITHOUT_POSIX)
    expected = sh(line)
    assert expected and sh(f"export PYTHONPATH=$PWD/site; {line}") == expected
    assert "sitecustomize" not in sh.err


def test_posix_names_are_used_only_where_they_are_guarded():
    names = [f"{module}.{name}" for module, found in POSIX_ONLY.items() for name in found.split()]
    names += [*(f"import {module}" for module in POSIX_MODULES.split()), "select.select"]
    pattern = re.compile(rf"\b({'|'.join(map(re.escape, names))})\b")
    files = (ROOT / "afwfdb").rglob("*.py")
    users = {file.name for file in files if pattern.search(file.read_text(encoding="utf-8"))}
    assert users <= {"system.py", "text.py", "trial.py"}
