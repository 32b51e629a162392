"""The entry points of the commands.

``-h`` must answer at once, so this module imports nothing, and reads a command's help text from
its source file instead of importing it.
"""

import os
import sys


def _help_text(command: str) -> str:
    with open(os.path.join(os.path.dirname(__file__), f"{command}.py"), encoding="utf-8") as file:
        return file.read().split('"""')[1]


def _launch(command: str) -> int:
    try:
        # Threads only slow BLAS on arrays of our size, and -j has a process for each core.
        for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
            os.environ.setdefault(variable, "1")
        arguments = sys.argv[1:]
        if "-h" in arguments or "--help" in arguments:
            try:
                os.write(1, _help_text(command).encode())
            except OSError as error:
                return 0 if isinstance(error, BrokenPipeError) else 3
            return 0
        from afwfdb.cli.shell import execute

        return execute(command, _help_text(command), arguments)
    except KeyboardInterrupt:
        import signal

        # Die of the signal, so that a shell loop or make stops too.
        if os.name == "posix":
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            os.kill(os.getpid(), signal.SIGINT)
        return 130


def afdetect_main() -> int:
    """Run afdetect."""
    return _launch("afdetect")


def afmktmpl_main() -> int:
    """Run afmktmpl."""
    return _launch("afmktmpl")


def afplot_main() -> int:
    """Run afplot."""
    return _launch("afplot")


def afreport_main() -> int:
    """Run afreport."""
    return _launch("afreport")


def afroc_main() -> int:
    """Run afroc."""
    return _launch("afroc")


def afscore_main() -> int:
    """Run afscore."""
    return _launch("afscore")


def afsim_main() -> int:
    """Run afsim."""
    return _launch("afsim")


def aftrain_main() -> int:
    """Run aftrain."""
    return _launch("aftrain")


def rr2dat_main() -> int:
    """Run rr2dat."""
    return _launch("rr2dat")
