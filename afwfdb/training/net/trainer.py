"""Trains `net`: gathers the tapes, holds patients out, fits, checks and scores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.detectors.net import Net
from afwfdb.formats.native import model as model_file
from afwfdb.formats.native.model import Episodes, Model
from afwfdb.training.job import Job, Trained
from afwfdb.training.net import corpus, validate
from afwfdb.training.net.corpus import Tape
from afwfdb.training.net.distilling import Lessons, distil
from afwfdb.training.net.examples import Examples
from afwfdb.training.net.fitting import fit
from afwfdb.training.net.teachers import blind_to, read_teachers, records_of
from afwfdb.training.overlap import overlaps

STEPS, ADAPTING_STEPS, DISTILLING_STEPS = 30_000, 2000, 36_000
# Chosen on held-out patients (docs/model.md).
RULE = Episodes(shortest=2.0, episode_evidence=8.0, episode_span=32, gap_evidence=70.0, gap_span=64)
VENTRICULAR_RUN = 8  # beats; in AF, shorter runs of wide beats are often conducted ones


def _tapes(job: Job) -> tuple[list[Tape], list[Tape]]:
    """Those to train on, and those held out."""
    series = [*map(job.source.read, job.records), *job.streams]
    own = corpus.own_tapes(series, job.patient_of) if series else []
    if job.fold is not None and len({tape.patient for tape in own}) == 1:
        note("there is only one patient, who cannot be held out")
        kept, held = own, list[Tape]()
    else:
        kept, held = corpus.split(own, job.held_out)
    more_kept, more_held = corpus.split(
        corpus.physionet_tapes() if job.public else [], job.held_out
    )
    return kept + more_kept, held + more_held


def _doubts(kept: Sequence[Tape], own: Sequence[Tape], other: Model) -> Iterator[str]:
    """Why the scores of the user's held-out tapes may mislead."""
    for overlap in overlaps([tape.series for tape in own], [tape.series for tape in kept]):
        yield f"a held-out recording was trained on too, so its scores flatter: {overlap}"
    seen = set(records_of(other)) & {tape.series.record for tape in own}
    if seen:
        yield (
            f"the model compared with was trained on {counted(len(seen), 'held-out record')}, "
            f"such as {min(seen)}"
        )


def _history(model: Model) -> dict[str, Any]:
    return model.training if isinstance(model.training, dict) else {}


def _teachers(job: Job, held: Sequence[Tape]) -> list[Model]:
    """Those of the job that know nothing of the held-out patients."""
    if job.teachers is None:
        return []
    every = read_teachers(job.teachers)
    blind = blind_to(held, every)
    if not blind:
        raise InputError(
            f"every model in {job.teachers} was trained on a held-out record; see --hold-out"
        )
    if len(blind) < len(every):
        note(f"left out {counted(len(every) - len(blind), 'teacher')} trained on held-out records")
    return blind


def _model(job: Job, tapes: Sequence[Tape], other: Model, teachers: Sequence[Model]) -> bytes:
    examples: Examples
    if teachers:
        examples, steps = Lessons(tapes, teachers), job.steps or DISTILLING_STEPS
        network = distil(examples, teachers, steps, job.seed, job.report)
    else:
        examples, steps = Examples(tapes), job.steps or (ADAPTING_STEPS if job.adapt else STEPS)
        network = fit(examples, steps, job.seed, job.report, other.layers if job.adapt else None)
    layers = network.layers()
    job.report(network.check(layers, examples.batch(np.random.default_rng(0), 128, 1024)[0]))
    records = [tape.series.record for tape in tapes]
    records += [record for teacher in teachers for record in records_of(teacher)]
    training: dict[str, Any] = {
        "credit": corpus.CREDIT if job.public else "",
        "records": " ".join(dict.fromkeys(records)),
        "steps": steps,
        "seed": job.seed,
    }
    if teachers:
        training["teachers"] = [
            {key: _history(teacher).get(key) for key in ("steps", "seed")} for teacher in teachers
        ]
    if job.adapt:
        training["adapted from"] = _history(other)
        return model_file.dumps(replace(other, layers=layers, training=training))
    model = Model(layers, 0.5, training=training, episodes=RULE, ventricular_run=VENTRICULAR_RUN)
    return model_file.dumps(model)


def train(job: Job) -> Trained:
    """A model, with its scores on the patients who were held out."""
    other = model_file.read_model(job.model) if job.model else model_file.shipped_model()
    kept, held = _tapes(job)
    own = [tape for tape in held if tape.group == corpus.OWN]
    public = [tape for tape in held if tape.group != corpus.OWN]
    hard = list(validate.hard_sets(public)) if public else []
    data = _model(job, kept, other, _teachers(job, held))
    new = Net(model_file.loads(data, "the new model"))
    tables, warnings = [], []
    if own:
        name = "Given" if job.model else "Shipped"
        table, verdicts = validate.by_patient(own, new, Net(other), name)
        tables.append(table)
        warnings += [*_doubts(kept, own, other), *verdicts]
    if public:
        tables.append(validate.by_set(public + hard, new))
    if not held and (job.records or job.streams):
        warnings.append("no patient was held out, so nothing shows how good the model is")
    return Trained(data, tables, warnings)
