"""The errors that the library raises. Each carries the exit status of the commands."""


class AfwfdbError(Exception):
    """A problem that the user can mend. The message names the file and the cause."""

    status = 2


class UsageError(AfwfdbError, ValueError):
    """An option or parameter is wrong."""

    status = 1


class InputError(AfwfdbError):
    """Input is missing, damaged or ambiguous."""

    status = 2


class OutputError(AfwfdbError):
    """Output could not be written."""

    status = 3


class InternalError(AfwfdbError):
    """A fault of ours, as the commands report it. The library raises the exception itself."""

    status = 4


def reason(error: OSError) -> str:
    """The system's words for an error, without its number and file name."""
    return (error.strerror or str(error)).lower()
