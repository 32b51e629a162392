import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests import warm
from tests.helpers import COMMANDS, IS_THOROUGH, ROOT, Commands

EXAMPLES = 60 if IS_THOROUGH else 25
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=EXAMPLES
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("AFWFDB_SHARED", ROOT.parent / "shared")).resolve()
    if not (folder / "physionet").is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no databases at {folder}; set AFWFDB_SHARED")
    return folder


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """Each test has its own current folder and cache, and no WFDB path or proxy."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("AFWFDB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("WFDB", raising=False)


@pytest.fixture
def physionet(shared, monkeypatch):
    monkeypatch.setenv("WFDB", f". out {shared / 'physionet'}")
    return shared / "physionet"


@pytest.fixture(scope="session")
def stand_ins():
    """The folders that go first on the PATH."""
    if os.environ.get("AFWFDB_LAUNCH") or sys.platform != "linux":
        yield []
    else:
        with warm.launchers(COMMANDS) as folder:
            yield [folder]


@pytest.fixture
def sh(stand_ins):
    return Commands(stand_ins)


@pytest.fixture
def sim(sh):
    """The simulated record `sim`, 30 minutes long, in the current folder."""
    sh("afsim -r sim -t 30:0 --seed 1")
    return "sim"


@pytest.fixture
def database(sh):
    """Four simulated records, listed in db/RECORDS."""
    sh("for i in 1 2 3 4; do afsim -r db/r$i -t 20:0 --seed $i; echo r$i >> db/RECORDS; done")
    return "db/RECORDS"


@pytest.fixture(scope="session")
def ecg(shared, tmp_path_factory):
    """`ecg("mitdb")` unpacks signal databases, once for all workers, and gives their folder."""
    base = tmp_path_factory.getbasetemp()
    folder = os.environ.get("AFWFDB_ECG") or (
        (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "ecg"
    )

    def unpacked(*databases):
        subprocess.run([shared / "ecg" / "unpack", folder, *databases], check=True)
        return Path(folder)

    return unpacked
