"""Trains a typer and writes its file. With a fold, it leaves those patients out and scores them."""

import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afwfdb.ecg.outlines import outline
from afwfdb.ecg.typer import types_of
from afwfdb.formats.files import write_atomic
from afwfdb.formats.native.typer import TyperModel, dumps
from afwfdb.scoring.beats import Confusion
from eval.typer import corpus, fitting
from eval.typer.corpus import Tape
from eval.typer.examples import Examples
from eval.typer.labels import ANY, NOT_V

EXAMPLES, STEPS, SEED = 50_000, 5000, 0


def score(model: TyperModel, tapes: Sequence[Tape], lead_count: int) -> str:
    """Se and +P of V and S, on the beats whose labels tell."""
    confusion = Confusion()
    for tape in tapes:
        leads = tape.slopes[:lead_count].astype(float)
        seen = np.array([outline(lead, tape.points) for lead in leads])
        is_told = ~np.isin(tape.labels, [ANY, NOT_V])
        truth = np.where(tape.labels == "Q", "N", tape.labels)
        confusion.add(truth[is_told], types_of(model, seen, tape.seconds)[is_told])
    return ", ".join(
        f"{kind} {confusion.sensitivity(kind):.1f}/{confusion.predictivity(kind):.1f}"
        for kind in "VS"
    )


def main(target: str, fold: str | None = None) -> None:
    """`fold` is from 0 to 3."""
    tapes, random = list(corpus.tapes()), np.random.default_rng(SEED)
    examples = Examples([tape for tape in tapes if str(tape.fold) != fold], corpus.noise())
    model = fitting.fitted([examples.draw(random) for _ in range(EXAMPLES)], STEPS, SEED, print)
    about = {"steps": STEPS, "seed": SEED, "held-out": fold, "credit": corpus.CREDIT}
    write_atomic(target, dumps(replace(model, training=about)))
    for database in ("svdb", "ptbxl") if fold else ():
        held = [tape for tape in tapes if str(tape.fold) == fold and database in tape.kind]
        for count in (1, 2):
            print(f"Held out of {database}, {count} of the leads: {score(model, held, count)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
