"""``aftrain -m ecg``: trains the method `ecg`, and scores it on the patients held out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from afwfdb.core.errors import InputError, UsageError
from afwfdb.detectors.base import Detector
from afwfdb.detectors.ecg import Ecg
from afwfdb.detectors.net import Net
from afwfdb.formats.native import ecgmodel
from afwfdb.formats.native.ecgmodel import EcgModel, Member
from afwfdb.formats.native.model import shipped_model
from afwfdb.training.ecg import batches, corpus, fitting, validation
from afwfdb.training.ecg.corpus import Case, Entry
from afwfdb.training.ecg.examples import Examples
from afwfdb.training.ecg.fitting import Pair
from afwfdb.training.ecg.parts import Parts, noise_of
from afwfdb.training.finder.corpus import recorded_noise
from afwfdb.training.finder.noise import Noises
from afwfdb.training.job import Job, Trained
from afwfdb.training.net import examples as intervals
from afwfdb.training.net.corpus import physionet_tapes, split
from afwfdb.training.net.teachers import model_files

_NOISES, _NOISES_OF_A_KIND = 1500, 200
STEPS, DISTILLING_STEPS, ADAPTING_STEPS = 4800, 5400, 600
# The blend, as in `EcgModel`. It was chosen on held-out records.
OFFSET, WEIGHTS, ON_STRIPS = 0.0, (0.7, 0.4, 0.7), (0.75, 0.4, 0.6, 0.5)
NOISE_LIMIT = -2.5  # unless there are strips to set it on


def _cases(job: Job, entries: Sequence[Entry]) -> list[tuple[Entry, Case]]:
    read = ((entry, corpus.read(entry, job.source)) for entry in entries)
    return [(entry, case) for entry, case in read if case is not None]


def _trials(job: Job, cases: Sequence[tuple[Entry, Case]]) -> Iterator[validation.Trial]:
    return (trial for pair in cases for trial in validation.trials(*pair, job.source))


def _examples(job: Job, cases: Sequence[Case]) -> Examples:
    if not all(any(np.any(case.label == label) for case in cases) for label in (0, 1)):
        raise InputError(
            "the records that are not held out must have both AFIB and other rhythms; --rhythm "
            "names the file of the labels"
        )
    random = np.random.default_rng(job.seed)
    count = min(_NOISES, 3 * _steps(job))
    noises = Noises(random, min(_NOISES_OF_A_KIND, count))
    if not job.public:
        return Examples(cases, noise_of(noises, random, count))
    noises.include(recorded_noise())
    drawn = intervals.Examples(split(physionet_tapes(), job.held_out)[0])
    return Examples(cases, noise_of(noises, random, count), (Parts(cases, random), drawn))


def _teachers(job: Job) -> list[EcgModel]:
    """Those of the job that held out the same patients, if it holds out any."""
    if job.teachers is None:
        return []
    every = map(ecgmodel.read_ecg_model, model_files(job.teachers))
    blind = [model for model in every if job.fold in (None, model.training.get("held-out"))]
    if not blind:
        raise InputError(f"no model in {job.teachers} was trained with --hold-out {job.fold}")
    if not all(model.weighs_leads for model in blind):
        raise InputError(f"{job.teachers} has a model of version 1, which cannot be a teacher")
    return blind


def _member(
    job: Job, examples: Examples, seed: int, start: Member | None, teachers: Sequence[Member]
) -> Member:
    pair = Pair.of(start) if start else Pair.new(seed)
    batch_at, steps = partial(batches.draw, examples, seed), _steps(job)
    rate = fitting.GENTLE_RATE if job.adapt else fitting.RATE
    fitting.fit(pair, batch_at, steps, job.report, rate, [Pair.of(one) for one in teachers])
    job.report(fitting.check(pair.member(), batch_at(steps)))
    return pair.member()


def _steps(job: Job) -> int:
    usual = ADAPTING_STEPS if job.adapt else DISTILLING_STEPS if job.teachers else STEPS
    return job.steps or usual


def _fitted(
    job: Job, examples: Examples, old: EcgModel | None, teachers: Sequence[EcgModel]
) -> EcgModel:
    """A model that was adapted from an `old` one, or else a new one for the shipped `net`.

    With teachers, it starts as the first of them.
    """
    net = replace(shipped_model(), training={})
    model = old or EcgModel(net, (), OFFSET, NOISE_LIMIT, {}, WEIGHTS, ON_STRIPS)
    if old and not old.weighs_leads:
        model = replace(old, offset=OFFSET, weights=WEIGHTS, on_strips=ON_STRIPS)
    taught = [member for teacher in teachers for member in teacher.members]
    starts: Sequence[Member | None] = old.members if old else [taught[0] if taught else None]
    members = tuple(
        _member(job, examples, job.seed * len(starts) + index, start, taught)
        for index, start in enumerate(starts)
    )
    credit = corpus.CREDIT if job.public else model.training.get("credit")
    counts = {"steps": _steps(job), "seed": job.seed, "records": len(job.records)}
    about = {**counts, "adapted": job.adapt, "held-out": job.fold, "credit": credit}
    return replace(model, members=members, training=about | {"teachers": len(teachers)})


def train(job: Job) -> Trained:
    """A model, with its scores on the patients who were held out."""
    if job.streams:
        raise UsageError("ecg learns from records with signals, not from intervals; give -r or -R")
    other = None
    if job.model or job.adapt or job.records:
        other = ecgmodel.read_ecg_model(job.model) if job.model else ecgmodel.shipped_ecg_model()
    teachers = _teachers(job)
    kept, held = (_cases(job, entries) for entries in corpus.entries(job))
    examples = _examples(job, [case for _, case in kept])
    model = _fitted(job, examples, other if job.adapt else None, teachers)
    if strips := [pair for pair in kept + held if pair[0].sets_limit]:
        model = replace(model, noise_limit=validation.noise_limit(model, _trials(job, strips)))
    data = ecgmodel.dumps(model)
    if not held:
        unchecked = "no patient was held out, so nothing shows how good the model is"
        return Trained(data, warnings=[unchecked] * bool(job.records))
    detectors: dict[str, Detector] = {"New": Ecg(ecgmodel.loads(data, "the new model"))}
    if other:
        detectors["Given" if job.model else "Shipped"] = Ecg(other)
    return Trained(data, [validation.table(_trials(job, held), detectors | {"net": Net()})])
