"""Remote records, from a server of our own on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from tests.helpers import rows
from tests.test_qrs import BEATS, write_signals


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
        if manner == "missing" or not file.is_file():
            return self.reply(404, b"")
        data = file.read_bytes()
        if manner == "short":
            return self.reply(200, data[:-9], **{"Content-Length": len(data)})
        return self.reply(200, data[:-10] if manner == "silent" and name.endswith("atr") else data)

    def reply(self, status, body, **headers):
        self.send_response(status)
        for key, value in headers.items():
            self.send_header(key, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(database):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.over = [], threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.over.set()
        running.shutdown()


@pytest.mark.parametrize("manner", ["good", "moved"])
def test_url_as_name_or_on_the_path(sh, server, manner):
    local = sh("afdetect -r db/r1 -a atr -m cv")
    assert sh(f"afdetect -r {server.url}/{manner}/r1 -a atr -m cv") == local
    path = f"WFDB='. {server.url}/missing {server.url}/{manner}'"
    assert sh(f"{path} afdetect -r r1 -a atr -m cv") == local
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
        ("slow", "timed out"),
    ],
)
def test_failures_are_named_and_not_cached(sh, server, manner, cause):
    url = f"{server.url}/{manner}/r1"
    sh.refuses(
        f"AFWFDB_TIMEOUT={0.3 if manner == 'slow' else 60} rr2dat -r {url} -a atr", 2, url, cause
    )
    assert not [
        path for path in Path("cache").rglob("*") if path.is_file() and path.suffix != ".hea"
    ]


def test_remote_signals(sh, server):
    write_signals("ecg", 250, folder="db")
    assert len(rows(sh(f"rr2dat -r {server.url}/good/ecg"))) == len(BEATS) - 1
