"""``python -m eval.reproduce FOLDER``, with the databases on the WFDB path."""

import sys
import time

from eval.lab import Lab, fill, write_page
from eval.reproduce import (
    beat_types,
    comparison,
    ecg_method,
    ghodrati,
    lian,
    linker,
    live,
    model,
    raw_ecg,
    sureness,
    tateno,
)

_OPENING = """# Results

`make reproduce DB=FOLDER` writes this page from the output of the commands; edit `eval/reproduce/`
instead. Percentages are by beat with flutter as non-AF, unless a section says otherwise.
[methods.md](methods.md) cites the papers and gives our reading of each.

The data are from PhysioNet (Goldberger et al., Circulation 101:e215, 2000), as labelled by the
authors of each database: afdb (MIT-BIH Atrial Fibrillation), mitdb (MIT-BIH Arrhythmia), nsrdb
(MIT-BIH Normal Sinus Rhythm) and nsr2db (Normal Sinus Rhythm RR Interval).
"""


def main(folder: str) -> None:
    """Rewrite docs/results.md, and the tables of the README and the other pages."""
    lab, started = Lab(folder), time.monotonic()

    def progress(what: str) -> None:
        print(f"reproduce: {what} done after {time.monotonic() - started:.0f} s", file=sys.stderr)

    results = comparison.Comparison(lab)
    sections = [_OPENING, comparison.section(results)]
    fill("docs/model.md", model.blocks(lab, results))
    progress("all methods")
    raw_ecg.write()
    beat_types.write(lab)
    ecg_method.write(lab)
    sureness.write()
    live.write()
    progress("raw ECG")
    for paper in (tateno, lian, ghodrati, linker):
        sections.append(paper.section(lab))
        progress(paper.__name__.rpartition(".")[2])
    write_page("docs/results.md", "\n".join(sections))


if __name__ == "__main__":
    main(*sys.argv[1:])
