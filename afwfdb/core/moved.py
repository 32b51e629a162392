"""The modules of earlier releases under their old names, for programs and pickles."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def _under(old: str, new: str, names: str) -> dict[str, str]:
    return {old + name: new + name for name in names.split()}


# Each old name, and where its contents now lie.
HOMES = {
    "values": "core.series core.decisions core.rhythm core.arrays",
    "cluster": "batch.cluster",
    "records": "",
    "records.output": "analysis.output",
    "formats.reader": "inputs.reader",
    "formats.edf": "formats.devices.edf",
    "formats.rrtext": "formats.hints",
    "formats.opened": "formats.peekable",
    "formats.tables.pacing": "formats.tables.rowrate",
    "cli.pages": "cli.cohort",
    "ecg.stretches": "core.stretches",
    "scoring.spans": "core.stretches",
    "inputs.clash": "inputs.namesakes",
    "inputs.whole": "inputs.truncation",
    **_under("", "core.", "errors limits notes"),
    **_under("", "analysis.", "driver episodes pipeline"),
    **_under("", "training.", "simulation templating"),
    **_under("records.", "inputs.", "path record remote signals source"),
    **_under("formats.", "formats.wfdb.", "codes convert header mit rhythmstream times"),
    **_under("formats.", "formats.native.", "columns documents model rrstream templates"),
}


class _Loader:
    """Fills a module with the names of its new homes."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in HOMES[module.__name__.partition(".")[2]].split():
            names = vars(import_module(f"afwfdb.{home}"))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def spec_of(name: str) -> ModuleSpec | None:
    """How to import a module by its old name; None if there was no such module."""
    is_old = name.partition(".")[2] in HOMES
    return ModuleSpec(name, _Loader(), is_package=True) if is_old else None  # type: ignore[arg-type]
