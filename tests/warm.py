"""Runs the commands as forks of a process that has imported everything already.

The tests start thousands of commands, and most of the time of each goes on imports. A line that
depends on how a process starts or ends is really launched, and with $AFWFDB_LAUNCH all are.
"""

import gc
import marshal
import os
import pkgutil
import re
import shlex
import socket
import socketserver
import subprocess
import sys
import tempfile
import traceback
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

NEEDS_LAUNCH = re.compile(r"ulimit|umask|kill|timeout|&-|PYTHON|LANG|LC_|script ")
_LIBRARIES = (
    "matplotlib.backends.backend_agg matplotlib.backends.backend_svg requests wfdb numpy.random"
)
# Hands its descriptors, folder, environment and arguments to the server, and takes the status.
_CLIENT = """
import _socket, marshal, posix, sys
fds = [int(name) for name in posix.listdir("/dev/fd") if posix.access("/dev/fd/" + name, 0)]
rights = b"".join(fd.to_bytes(4, sys.byteorder) for fd in fds)
server = _socket.socket(_socket.AF_UNIX)
server.connect(sys.argv[1])
server.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, rights)])
server.sendall(marshal.dumps((fds, posix.getcwd(), posix.environ, sys.argv[2:])))
posix._exit((server.recv(1) or b"F")[0])
"""
_SPARE = 200  # descriptors from here up clash with none of a shell's


class _Command(socketserver.BaseRequestHandler):
    def handle(self):
        from afwfdb import cli

        received = socket.recv_fds(self.request, 1, 50)[1]
        with self.request.makefile("rb") as request:
            fds, folder, environment, sys.argv = marshal.load(request)
        for place, fd in enumerate([self.request.fileno(), *received], _SPARE):
            os.dup2(fd, place)
        os.closerange(3, _SPARE)
        for place, fd in enumerate(fds, _SPARE + 1):
            os.dup2(place, fd)
            os.close(place)
        os.chdir(folder)
        os.environb.clear()
        os.environb.update(environment)
        try:
            status = getattr(cli, f"{sys.argv[0]}_main")()
        except BaseException:
            traceback.print_exc()
            status = 1
        os.write(_SPARE, bytes([status]))
        os._exit(0)


class _Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    request_queue_size = max_children = 100


def _serve(address):
    import afwfdb

    ours = [module.name for module in pkgutil.walk_packages(afwfdb.__path__, "afwfdb.")]
    for name in [*_LIBRARIES.split(), *ours]:
        if not re.search("training|cluster|xqrs|__main__", name):
            import_module(name)
    gc.freeze()
    with _Server(address, _Command) as server:
        print("ready", flush=True)
        server.serve_forever()


@contextmanager
def launchers(commands):
    """A folder with a stand-in for each command."""
    with tempfile.TemporaryDirectory() as folder:
        address = f"{folder}/socket"
        for name in commands:
            client = shlex.join([sys.executable, "-SIc", _CLIENT, address, name])
            Path(folder, name).write_text(f'#!/bin/sh\nexec {client} "$@"\n')
            Path(folder, name).chmod(0o755)
        with subprocess.Popen(
            [sys.executable, "-m", __name__, address],
            cwd=Path(__file__).parent.parent,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        ) as server:
            try:
                assert server.stdout.readline(), "the server of the commands did not start"
                yield folder
            finally:
                server.kill()


if __name__ == "__main__":
    _serve(sys.argv[1])
