"""Fuzz a parser with atheris: ``python -m eval.fuzz mit|text|file [libFuzzer's arguments]``.

Any bytes must give a sound result or our own error. A warning counts as a failure.
"""

import sys
import warnings
from contextlib import suppress
from importlib import import_module


def check_mit(data: bytes) -> None:
    """What decodes must encode to the same annotations, and give positive intervals."""
    from afwfdb.core.errors import InputError
    from afwfdb.formats.wfdb import convert, mit

    with suppress(InputError):
        found = convert.in_order(mit.decode(data, "fuzz"), "fuzz")
        assert (convert.to_series(found, 250, "fuzz").rr > 0).all()
        rhythm = convert.to_rhythm(found, 250)
        again = convert.to_rhythm(mit.decode(mit.encode(convert.from_rhythm(rhythm)), "fuzz"), 250)
        assert again.time.tolist() == rhythm.time.tolist()
        assert again.label.tolist() == rhythm.label.tolist()


def check_text(data: bytes) -> None:
    """What is read must come back the same through the RR stream."""
    from afwfdb.core.errors import InputError
    from afwfdb.core.series import RRSeries
    from afwfdb.formats.native.rrstream import format_series
    from afwfdb.formats.tables import Hints
    from afwfdb.inputs.reader import parse_records

    def read(text: bytes) -> list[RRSeries]:
        return [RRSeries.join(list(pieces)) for pieces in parse_records([text], "fuzz", Hints())]

    try:
        records = read(data)
    except InputError:
        return
    for series in records:
        (again,) = read(b"".join(format_series([series])))
        for column in ("time", "rr", "beat", "rhythm"):
            assert getattr(again, column).tolist() == getattr(series, column).tolist()


def check_file(data: bytes) -> None:
    """Any format must give intervals that go forward, or leads that are as long as they say."""
    from afwfdb.core.errors import AfwfdbError
    from afwfdb.core.series import RRSeries
    from afwfdb.formats.hints import Hints
    from afwfdb.formats.peekable import Opened
    from afwfdb.formats.registry import contents

    hints = (Hints(), Hints(qrs=True, fs=250), Hints(column="rr"))[len(data) % 3]
    with suppress(AfwfdbError):
        for content in contents(Opened([data], "fuzz"), hints):
            for piece in content.pieces:
                series = piece if isinstance(piece, RRSeries) else piece.series
                assert (series.rr > 0).all() and (series.onset[1:] >= series.time[:-1]).all()
            for lead in content.leads:
                start = max(lead.length - 2000, 0)
                assert lead.fs > 0 and len(lead.read(start, lead.length)) == lead.length - start


if __name__ == "__main__":
    import atheris

    check = {"mit": check_mit, "text": check_text, "file": check_file}[sys.argv.pop(1)]
    with atheris.instrument_imports(include=["afwfdb"]):
        check(b"800\n810\n")
        for module in ("devices.edf", "tables.waveform", "spool"):  # loaded only when needed
            import_module(f"afwfdb.formats.{module}")
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
