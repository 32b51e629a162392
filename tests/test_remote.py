"""Remote records, from a server of our own on loopback."""

import base64
import gzip
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import pytest

from afwfdb.core import logins
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import listen
from afwfdb.inputs import download, path
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from afwfdb.inputs.source import Source
from tests.helpers import rows, write_record
from tests.test_qrs import BEATS, write_signals

PASSWORD = "s3cret:/;é #@?"


class Handler(BaseHTTPRequestHandler):
    """Serves the folder `db`. The first part of the path says how to misbehave."""

    def do_GET(self):
        self.server.asked.append(self.path)
        _, manner, name = self.path.split("/", 2)
        file = Path("db", name)
        if manner == "moved":
            return self.reply(302, b"", Location=f"/good/{name}")
        if manner == "loop":
            return self.reply(302, b"", Location=self.path)
        if manner == "slow":
            return self.server.over.wait(60)
        if manner == "page":
            return self.reply(200, b"\n<!DOCTYPE html><html>Please log in</html>")
        if manner == "broken":
            return self.reply(500, b"")
        login = "Basic " + base64.b64encode(f"me:{PASSWORD}".encode()).decode()
        if manner == "locked" and self.headers["Authorization"] != login:
            return self.reply(401, b"")
        if manner == "busy" and self.server.asked.count(self.path) == 1:
            return self.reply(429, b"", **{"Retry-After": "2"})
        if manner == "closed":
            return self.reply(503, b"", **{"Retry-After": "3600"})
        if manner == "bucket" and not file.is_file():
            return self.reply(403, b"")
        if manner == "missing" or not file.is_file():
            return self.reply(404, b"")
        data = file.read_bytes()
        if manner == "short":
            return self.reply(200, data[:-9], **{"Content-Length": len(data)})
        kept = -self.server.cuts.get(name, 0) or None
        if manner == "gzip":
            return self.reply(200, gzip.compress(data)[:kept], **{"Content-Encoding": "gzip"})
        return self.reply(
            200, data[:-10] if manner == "silent" and name.endswith("atr") else data[:kept]
        )

    def reply(self, status, body, **headers):
        self.send_response(status)
        for key, value in headers.items():
            self.send_header(key, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    Path("db").mkdir()
    Path("db/RECORDS").write_text("r1\nr2\nr3\nr4\n")
    for index in range(1, 5):
        write_record(f"db/r{index}", 100, 30_000, atr=("0 N", range(0, 30_000, 80 + index)))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.cuts, running.over = [], {}, threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.over.set()
        running.shutdown()


@pytest.mark.parametrize("manner", ["good", "moved"])
def test_url_as_name_or_on_the_path(sh, server, manner):
    local = sh("afdetect -r db/r1 -a atr -m cv")
    assert sh(f"afdetect -r {server.url}/{manner}/r1 -a atr -m cv") == local
    search = f"WFDB='. {server.url}/missing {server.url}/{manner}'"
    assert sh(f"{search} afdetect -r r1 -a atr -m cv") == local
    sh(f"afdetect -R {server.url}/{manner}/RECORDS -a atr -m cv -o cv -d out -j 2")
    assert len(list(Path("out").glob("r?.cv"))) == 4


def test_cache_serves_offline(sh, server):
    command = f"rr2dat -r {server.url}/good/r1 -a atr"
    online = sh(command)
    assert sorted(server.asked) == ["/good/r1.atr", "/good/r1.hea"]
    server.shutdown()
    server.server_close()
    assert sh(command) == online
    sh.refuses(command.replace("r1", "r2"), 2, "r2.atr", "offline")


def test_local_files_need_no_request(sh, server):
    sh(f"WFDB='db {server.url}/good' rr2dat -r r1 -a atr")
    assert server.asked == []


@pytest.mark.parametrize(
    ("manner", "cause"),
    [
        ("missing", "404"),
        ("short", "cut short"),
        ("silent", "truncated"),
        ("page", "web page"),
        ("loop", "loop"),
        ("broken", "500"),
        ("closed", "try again in 3600 s"),
        ("locked", "check the login"),
        ("slow", "timed out"),
    ],
)
def test_failures_are_named_and_not_cached(sh, server, manner, cause):
    url = f"{server.url}/{manner}/r1"
    sh.refuses(
        f"AFWFDB_TIMEOUT={0.3 if manner == 'slow' else 60} rr2dat -r {url} -a atr", 2, url, cause
    )
    assert not [
        file for file in Path("cache").rglob("*") if file.is_file() and file.suffix != ".hea"
    ]


def test_remote_signals(sh, server):
    write_signals("ecg", 250, folder="db")
    assert len(rows(sh(f"rr2dat -r {server.url}/good/ecg"))) == len(BEATS) - 1


@pytest.mark.parametrize(
    "login",
    ["u:p", "u:p@ss", "u:p/s#s?", "u:a b", "token", "u:%2F", "me@home:p:q;r", "u:", "u:p/q@r"],
)
@pytest.mark.parametrize("host", ["127.0.0.1:1", "[::1]"])
def test_where_a_login_ends(login, host):
    assert logins.split(f"--record=http://{login}@{host}/a/b") == (
        f"--record=http://{host}/a/b",
        login,
    )


def test_a_login_serves_only_its_own_folder():
    assert logins.split("http://127.0.0.1:1/a@b/c")[1] is None
    with logins.using({}):
        logins.hide("http://u:p@127.0.0.1:1/db/r@1")
        urls = [
            "http://127.0.0.1:1/db/r.hea",
            "http://127.0.0.1:1/db2/r",
            "http://127.0.0.1:11/db/r",
        ]
        assert list(map(logins.login_for, urls)) == ["u:p", None, None]
        with pytest.raises(UsageError, match=r"^a URL's password has no clear end"):
            logins.hide("http://u:p@ss/word@127.0.0.1:1/db/r")


def locked(server, password):
    return server.url.replace("//", f"//me:{password}@") + "/locked"


@pytest.mark.parametrize("password", [quote(PASSWORD, safe=""), "s3cret:/;é%20#@?"])
def test_a_login_on_the_path(server, monkeypatch, password):
    monkeypatch.setenv("WFDB", f"a:{locked(server, password)}:b")
    assert path.search_path() == ["a", f"{server.url}/locked", "b"]
    assert len(Source("atr").read("r1")) == 370
    assert "s3cret" not in path.not_found("r9.atr")


def test_a_password_reaches_no_output(sh, server):
    url = locked(server, PASSWORD)
    Path("db/RECORDS").write_text("r1\nr9\n")
    commands = [
        (f"afdetect -R '{url}/RECORDS' -m cv --scores -j 2", 2),
        (f"afscore --record='{url}/r1' -a atr atr --json", 0),
        (f"afdetect '{url}/r9'", 2),
        (f"afreport -r '{url}/r1' -a atr --html -", 0),
        (f"rr2dat -r '{url.replace('3c', '3cret')}/r2'", 2),
    ]
    for command, status in commands:
        said = sh(command, status=status) + sh.err
        assert "locked/r" in said and "s3cret" not in said
    assert not [file for file in Path("cache").rglob("*") if "s3cret" in str(file)]


def test_a_worker_knows_a_login_only_while_it_works_for_its_owner(server):
    with logins.using({}):
        name, known = logins.hide(f"{locked(server, PASSWORD)}/r1"), logins.known()
    with path.working_as(os.getcwd(), "", known):
        assert Record(name).has_beats("atr")
    with path.working_as(os.getcwd(), ""), pytest.raises(InputError, match="401"):
        Record(name).find("qrs")


def write_edf(name):
    fields = [("0", 168), ("01.01.2000.00.00", 16), (512, 52), (4, 8), (1, 8), (1, 4), ("ECG", 96)]
    fields += [("mV", 8), (-1, 8), (1, 8), (-999, 8), (999, 88), (100, 40)]
    Path(name).write_bytes("".join(str(v).ljust(n) for v, n in fields).encode() + bytes(800))


@pytest.mark.parametrize(
    ("manner", "file", "cut"),
    [
        ("good", "e.edf", 200),
        ("good", "e.edf", 1000),
        ("good", "w.dat", 2),
        ("good", "w.hea", 3),
        ("good", "w.hea", 30),
        ("good", "RECORDS", 2),
        ("gzip", "RECORDS", 4),
        ("gzip", "w.hea", 12),
    ],
)
def test_a_cut_download_is_refused_and_fetched_anew(server, manner, file, cut):
    write_edf("db/e.edf")
    Path("db/w.hea").write_text("w 1 100 400\nw.dat 16 200/mV 16 0 0 0 0 II\n")
    Path("db/w.dat").write_bytes(bytes(800))
    Path("db/RECORDS").write_text("w\ne.edf\n")

    def lengths():
        records = path.record_list(f"{server.url}/{manner}/")
        return [len(open_leads(Record(record), None)[0].samples) for record in records]

    server.cuts[file] = cut
    with pytest.raises(InputError, match=f"{file}.* cut short"):
        lengths()
    assert not list(Path("cache").rglob(file))
    server.cuts.clear()
    assert lengths() == [400, 400]


def test_a_list_that_lost_whole_lines_does_not_last(server):
    url, server.cuts["RECORDS"] = f"{server.url}/good", 3
    assert len(path.record_list(url)) == 3
    server.cuts.clear()
    assert len(path.record_list(url)) == 4


@pytest.mark.parametrize("manner", ["good", "bucket"])
def test_probing_for_beats_online_and_offline(server, monkeypatch, manner):
    os.rename("db/r1.atr", "db/r1.ecg")
    monkeypatch.setenv("WFDB", f"{server.url}/missing {server.url}/{manner}")
    records = path.record_list("RECORDS")
    assert Source().read("r1").about["annotator"] == "ecg"
    with pytest.raises(InputError, match="403" if manner == "bucket" else "cannot find"):
        Source("qrs").read("r1")
    server.shutdown()
    server.server_close()
    with listen((said := []).append):
        assert Source().read("r1").about["annotator"] == "ecg"
    assert "in the cache" in said[0] and path.record_list("RECORDS") == records
    for source, record in ((Source("qrs"), "r1"), (Source(), "r2")):
        with pytest.raises(InputError, match="offline"):
            source.read(record)


def test_signals_of_another_name_offline(server):
    Path("db/y.hea").write_text("y 1 100 400\nx.dat 16 200/mV 16 0 0 0 0 II\n")
    Path("db/x.dat").write_bytes(bytes(800))
    open_leads(Record(f"{server.url}/good/y"), None)
    server.shutdown()
    server.server_close()
    assert Source().of_record(f"{server.url}/good/y").finds_beats


def test_retry_after(server, monkeypatch):
    monkeypatch.setattr(download.time, "sleep", (waits := []).append)
    assert len(Source("atr").read(f"{server.url}/busy/r1")) == 370
    assert waits == [2, 2]


@pytest.mark.parametrize("name", ["absent.csv", "absent", "{url}/absent.csv", "{url}/absent"])
def test_a_forbidden_file_is_not_called_missing(sh, server, name):
    url = f"{server.url}/bucket"
    sh.refuses(f"WFDB={url} afreport {name.format(url=url)}", 2, "403")
