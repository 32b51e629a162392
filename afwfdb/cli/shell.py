"""What every command shares: the one error printer, and standard output."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from afwfdb import __version__
from afwfdb.cli.arguments import Arguments as Arguments
from afwfdb.cli.arguments import MisuseError, parse
from afwfdb.core import logins, system
from afwfdb.core.errors import AfwfdbError, OutputError, reason
from afwfdb.core.failures import Failure, collecting, explained
from afwfdb.core.notes import counted, listen, watch
from afwfdb.core.threads import one_thread
from afwfdb.formats.files import same_file, write_atomic
from afwfdb.formats.live import was_ended
from afwfdb.formats.native.printing import plain

if TYPE_CHECKING:
    from afwfdb.batch.outcome import Finish, Outcome

T = TypeVar("T")


class Shell:
    """A running command's standard output and standard error, and its exit status so far.

    `failed` are the inputs and recordings that it has gone on without.
    """

    def __init__(self, command: str) -> None:
        self.command, self.status = command, 0
        self.failed: list[Failure] = []
        self._said: set[str] = set()
        self._bar: Any = None
        self._is_signal_bar = False

    def say(self, message: str) -> None:
        """Print a message, unless the same one has been printed."""
        if message in self._said or sys.stderr is None:
            return
        self._said.add(message)
        line = f"{self.command}: {plain(message)}"
        with suppress(OSError):
            if self._bar is None:
                print(line, file=sys.stderr, flush=True)
            else:
                self._bar.write(line, file=sys.stderr)

    def fail(self, error: AfwfdbError) -> None:
        """Report an error, which sets the exit status."""
        self.say(str(error))
        if isinstance(error, MisuseError) and sys.stderr is not None:
            print(error.usage, file=sys.stderr)
        self.status = max(self.status, error.status)

    def skip(self, failure: Failure) -> None:
        """Report what the command goes on without. Input that Ctrl-C cut short has not failed."""
        if not was_ended():
            self.fail(failure.error)
            self.failed.append(failure)

    def write(self, data: bytes | str) -> None:
        """Write to standard output without a buffer, so that live results arrive at once."""
        rest = memoryview(data.encode(errors="surrogateescape") if isinstance(data, str) else data)
        try:
            while rest:
                rest = rest[os.write(1, rest) :]
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(f"cannot write to standard output: {reason(error)}") from None

    def write_all(self, parts: Iterable[bytes]) -> None:
        """Write each part as soon as it is made."""
        for part in parts:
            self.write(part)

    def deliver(
        self,
        data: bytes | Iterable[bytes],
        target: str,
        extensions: tuple[str, ...],
        inputs: list[str | None],
    ) -> None:
        """Write a page or picture. It replaces only a file named like one, and never an input."""
        if target == "-":
            self.write_all([data] if isinstance(data, bytes) else data)
            return
        is_input = any(same_file(target, name) for name in [*filter(None, inputs), "/dev/stdin"])
        if os.path.isfile(target) and (
            is_input or target.rpartition(".")[2].lower() not in extensions
        ):
            what = "an input" if is_input else f"not named .{extensions[0]}"
            raise OutputError(f"will not overwrite {target}, which is {what}")
        write_atomic(target, data)

    def each(
        self, task: Callable[[str], T], records: Sequence[str], args: Arguments
    ) -> Iterator[T]:
        """The results of a batch under -j or --scheduler. Bad records are reported and skipped."""
        outcomes = self.outcomes(task, records, args)
        return (outcome.value for outcome in outcomes if outcome.value is not None)

    def outcomes(
        self,
        task: Callable[[str], T],
        records: Sequence[str],
        args: Arguments,
        finish: "Finish[T] | None" = None,
    ) -> Iterator["Outcome[T]"]:
        """What became of each record of a batch, once its notes and failures are reported."""
        from afwfdb.batch.processes import run_batch
        from afwfdb.cli.options import whole

        jobs = whole(args, "--jobs", least=0, most=1024)
        jobs = 1 if jobs is None else jobs or os.cpu_count() or 1
        failed = 0
        with closing(
            self._progress(run_batch(task, records, jobs, args["--scheduler"]), len(records))
        ) as outcomes:
            for made, record in zip(outcomes, records, strict=True):
                outcome = made if finish is None else made.then(finish, record)
                for text in outcome.notes:
                    self.say(text)
                for failure in outcome.survived:
                    self.skip(failure)
                failed += bool(outcome.survived or outcome.error)
                if outcome.error is not None:
                    self.skip(Failure(record, outcome.error))
                yield outcome
        if failed and len(records) > 1:
            self.say(f"{failed} of {counted(len(records), 'record')} failed")

    def advance(self, name: str, done: float, total: float) -> None:
        """Show on a terminal how far the work on a signal is, unless a batch has the bar."""
        if self._bar is None and done < total and os.isatty(2):
            form = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
            self._bar = _new_bar(desc=plain(name), total=total, delay=0.5, bar_format=form)
            self._is_signal_bar = True
        if self._is_signal_bar:
            self._bar.update(done - self._bar.n)
            if done >= total:
                self.close()

    def close(self) -> None:
        """Take the bar of a signal off the terminal."""
        if self._is_signal_bar:
            self._bar.close()
            self._bar, self._is_signal_bar = None, False

    def _progress(
        self, outcomes: Iterator["Outcome[T]"], total: int
    ) -> "Generator[Outcome[T], None, None]":
        if total < 2 or not os.isatty(2):
            yield from outcomes
            return
        with _new_bar(outcomes, total=total, unit="record") as self._bar:
            yield from self._bar
        self._bar = None


def _new_bar(items: Any = None, **settings: Any) -> Any:
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread: the workers are forked
    return tqdm(items, leave=False, **settings)


class _Terminated(BaseException):
    """SIGTERM or SIGHUP, raised so that draft files are removed on the way out."""


def _terminate(number: int, _frame: object) -> None:
    signal.signal(number, signal.SIG_IGN)
    raise _Terminated(number)


def _keep_freed_memory() -> None:
    """By default glibc hands each large array back to the kernel, and faults the next one in."""
    with suppress(ImportError, OSError, AttributeError, TypeError):  # any other C library
        import ctypes

        mallopt = ctypes.CDLL(None).mallopt
        mallopt(-1, 64 << 20)  # M_TRIM_THRESHOLD
        mallopt(-3, 32 << 20)  # M_MMAP_THRESHOLD


def execute(command: str, doc: str, arguments: list[str]) -> int:
    """Run a command, and return its exit status."""
    shell = Shell(command)
    for number in system.ending_signals():
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _terminate)
    try:
        if "--version" in arguments:
            shell.write(f"{command} (afwfdb) {__version__}\n")
            return 0
        args = parse(doc, list(map(logins.hide, arguments)))
        _keep_freed_memory()
        one_thread.is_needed = False
        module = importlib.import_module(f"afwfdb.cli.{command}")
        gc.freeze()  # the collector need not walk the modules again, at exit or after a fork
        with listen(shell.say), watch(shell.advance), collecting(shell.skip), closing(shell):
            module.run(args, shell)
    except BrokenPipeError:
        pass
    except Exception as cause:
        shell.fail(explained(cause))
    except _Terminated as stop:
        return 128 + int(stop.args[0])
    return shell.status
