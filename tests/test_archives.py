"""A zip archive is a folder, and a folder may mix records with other files."""

import io
import os
import random
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
import wfdb

from afwfdb.core import limits
from afwfdb.core.errors import AfwfdbError, InputError
from tests.helpers import rows, write_record
from tests.signals import only, opened, wave
from tests.test_binary_formats import RR, TEXT, edf


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Where the commands unpack."""
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def record(prefix):
    """The files of a record with a signal and three beats."""
    scale = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0]}
    wfdb.wrsamp("r", 250, ["mV"], ["II"], wave(250)[:, None], **scale)
    wfdb.wrann("r", "atr", np.array([100, 300, 550]), ["N"] * 3)
    files = {f"{prefix}{file}": file.read_bytes() for file in Path().glob("r.*")}
    for file in Path().glob("r.*"):
        file.unlink()
    return files


def records(text):
    return re.findall(r"record=(\S+)", text)


def test_records_and_device_files_at_any_depth():
    junk = {"README.md": "x", "__MACOSX/._b.txt": "x", "db/": "", "docs/notes.txt": "May, 2020"}
    data = zipped({"b.txt": TEXT, "p/1/a.edf": edf("ECG"), **record("db/"), **junk})
    (text, annotated, device), notes = opened("x.zip", data)
    assert [text.name, annotated.name, device.name] == ["b", "x.zip/db/r", "a"]
    assert text.intervals.rr.tolist() == RR.tolist()
    assert annotated.intervals.rr.tolist() == [200, 250]
    np.testing.assert_allclose(annotated.signal.samples, wave(250))
    np.testing.assert_allclose(device.signal.samples, wave(200), atol=1e-4)
    assert "left out 1 other file, such as notes.txt" in notes[0]
    assert only("x.zip/b.txt").name == "b"


def test_an_archive_in_the_commands(sh):
    for name in "ab":
        write_record(name, 100, 9000, atr=("0 N", range(50, 9000, 80)))
    files = {f"db/{file}": file.read_bytes() for file in Path().glob("[ab].*")}
    Path("x.zip").write_bytes(zipped({**files, "db/c.txt": TEXT}))
    sh("rm [ab].*; afdetect x.zip -m cv -w 20 -o af -j 2")
    assert sorted(map(str, Path().rglob("*.af"))) == ["c.af", "x/db/a.af", "x/db/b.af"]
    assert rows(sh("afscore -R x.zip -a atr af --bootstrap 0"))[3][0] == "Gross"
    assert records(sh("WFDB=x.zip rr2dat -r db/a")) == ["db/a"]
    sh.refuses("afdetect x.zip/db/a -m cv -o af -d x.zip", 3, "cannot write")
    sh.refuses("cat x.zip | rr2dat", 2, "WFDB records")
    Path("y.zip").write_bytes(zipped({"a.edf": edf("ECG"), "c.txt": TEXT}))
    assert records(sh("cat y.zip | rr2dat")) == ["a", "c"]


@pytest.mark.parametrize("root", ["apple_health_export/", "mine/", ""])
def test_a_health_export_as_it_comes(root, monkeypatch):
    head = 'Name,X\nDate of Birth,X\nDevice,"Watch1,1"\nSample Rate,512 hertz\nUnit,µV\n\n'
    strip = head + "".join(f"{1000 * value:.0f}\n" for value in wave(512)[:2048])
    files = {
        "Exportación.xml": "<HealthData>" + " " * 99_999,
        "export_cda.xml": "<ClinicalDocument>",
        "workout-routes/route.gpx": "<gpx>",
        "electrocardiograms/ecg_1.csv": strip,
        "electrocardiograms/ecg_2.csv": strip,
    }
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 50_000)  # the summary is never expanded
    found, notes = opened("export.zip", zipped({root + name: files[name] for name in files}))
    assert [r.name for r in found] == ["ecg_1", "ecg_2"] and not notes
    with zipfile.ZipFile("export.zip") as archive:
        archive.extractall("unpacked")
    assert [r.name for r in opened("unpacked")[0]] == ["ecg_1", "ecg_2"]


def test_a_bad_member_does_not_stop_the_others(sh):
    files = {"a.txt": b"777\n" + TEXT, "b.txt": TEXT, "c.zip": zipped({"d.txt": TEXT})}
    Path("x.zip").write_bytes(zipped(files, zipfile.ZIP_STORED).replace(b"777\n", b"778\n", 1))
    Path("y.zip").write_bytes(zipped(files)[:-30])
    assert records(sh("rr2dat y.zip x.zip", status=2)) == ["b"]
    for said in ("x.zip/a.txt is damaged", "c.zip is an archive in", "y.zip is a damaged"):
        assert said in sh.err


def test_nothing_leads_out_of_an_archive():
    link = zipfile.ZipInfo("link.txt")
    link.external_attr = 0o120777 << 16
    with zipfile.ZipFile("x.zip", "w") as archive:
        archive.writestr("../up.txt", TEXT)
        archive.writestr(f"{os.getcwd()}/root.txt", TEXT)
        archive.writestr(link, "../elsewhere.txt")
    assert sorted(r.name for r in opened("x.zip")[0]) == ["root", "up"]
    assert not Path("root.txt").exists()
    with pytest.raises(InputError, match="lies outside"):
        opened("y.zip", zipped({"RECORDS": "../r\n", "r.hea": "r 0 250\n"}))
    (listed,), _ = opened("z.zip", zipped({"db/RECORDS": "r\n", "db/b.txt": TEXT, **record("db/")}))
    assert listed.name == "z.zip/db/r"


def test_what_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 1 << 20)
    monkeypatch.setattr(limits, "MEMBERS", 9)
    noise, flat = random.Random(0).randbytes(50_000), bytes(800_000)
    refused = {
        "200 times": zipped({"a": noise, "b": flat, "c": flat}),
        "9 files": zipped({f"{n}.txt": TEXT for n in range(10)}),
        "bzip2": zipped({"a.txt": TEXT}, zipfile.ZIP_BZIP2),
        "no recording": zipped({"a.pdf": "x"}),
        "two files named a.txt": zipped({"a.txt": TEXT, "./a.txt": TEXT}),
    }
    for number, (cause, data) in enumerate(refused.items()):
        with pytest.raises(InputError, match=f"{number}.zip.*{cause}"):
            opened(f"{number}.zip", data)


def test_a_spoilt_archive_is_read_rightly_or_refused():
    data, draw, refusals = zipped({"in/a.txt": TEXT}), random.Random(0), 0
    for number in range(80):
        spoilt = bytearray(data)
        spoilt[draw.randrange(4, len(data))] = draw.randrange(256)
        try:
            assert opened(f"{number}.zip", spoilt)[0][0].intervals.rr.tolist() == RR.tolist()
        except AfwfdbError as error:
            refusals += f"{number}.zip" in str(error)
    assert refusals > 40


def test_a_folder_of_records_and_other_files():
    Path("in").mkdir()
    others = {
        "in/b.txt": TEXT,
        "in/subjects.csv": b"id,sex\nr,F\n",
        "in/c.zip": zipped({"d": TEXT}),
    }
    for name, data in {**record("in/"), **others}.items():
        Path(name).write_bytes(data)
    found, notes = opened("in")
    assert [r.name for r in found] == ["b", "d", "in/r"] and "subjects.csv" in notes[0]
    assert [r.name for r in opened("in", annotator="atr")[0]] == ["in/r"]
