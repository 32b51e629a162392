"""Which format afreport is to write, and where."""

import os

from afwfdb.cli import options
from afwfdb.cli.arguments import Arguments
from afwfdb.core.errors import OutputError, UsageError
from afwfdb.reports.entries import KINDS, Kind

_REMEDIES = {
    "pdf": "write a .html file, and print that to PDF in a browser",
    **dict.fromkeys(("png", "svg", "jpg", "jpeg"), "afplot draws pictures"),
    **dict.fromkeys(("tsv", "csv", "xlsx", "xls"), "-o NAME.tsv writes a table"),
    "json": "-o NAME.json writes JSON",
    **dict.fromkeys(("txt", "md", "doc", "docx"), "-o NAME.txt writes text"),
}


def _extension(name: str) -> str:
    return os.path.splitext(name)[1][1:].lower()


def _page(given: str) -> str:
    """The file that --html names. For a folder, that is its ``index.html``."""
    extension = _extension(given)
    if given == "-" or KINDS.get(extension) == "html":
        return given
    if given.endswith("/") or os.path.isdir(given):
        return os.path.join(given, "index.html")
    if os.path.isfile(given) and extension != "pdf":
        raise OutputError(
            f"will not overwrite {given}, which is not named .html; --html is followed by the page "
            "to write, as in afreport RECORDING --html report.html"
        )
    if extension in _REMEDIES:
        raise UsageError(f"--html writes HTML, which {given} is not; {_REMEDIES[extension]}")
    return given


def output_of(args: Arguments) -> tuple[Kind, str]:
    """``html``, ``txt``, ``tsv`` or ``json``, and a file's name or ``-``."""
    asked = [KINDS[kind] for kind in ("tsv", "json", "html") if args[f"--{kind}"]]
    if len(asked) > 1:
        raise UsageError("choose one of --tsv, --json and --html")
    for name in args["FILE"][1:]:
        if _extension(name) in ("html", "htm", "json", "pdf") and not os.path.exists(name):
            raise UsageError(f"{name} is no recording; to write a report there, put -o before it")
    if args["--html"]:
        options.refuse(args, ("--output",), "names the file, which --html has done")
        return "html", _page(args["--html"])
    if (target := args["--output"] or "-") == "-":
        return asked[0] if asked else "txt", target
    kind = KINDS.get(_extension(target))
    if kind is None or asked not in ([], [kind]):
        endings = f".{asked[0]}" if asked else ".html, .txt, .tsv or .json"
        remedy = f"; {_REMEDIES['pdf']}" if _extension(target) == "pdf" else ""
        raise UsageError(f"-o takes a file that ends in {endings}, not {target!r}{remedy}")
    return kind, target
