"""One self-contained page for a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note, overheard
from afwfdb.formats.native.printing import Row, number
from afwfdb.inputs.fingerprint import Fingerprint
from afwfdb.reports import sheet, tables, words
from afwfdb.reports.figures import Figures, Pause, Reference, Reviewed
from afwfdb.reports.html import markup, review, trends
from afwfdb.reports.html.charts import MOST_BARS
from afwfdb.reports.html.evidence import LEAST_CERTAIN, LONGEST, Evidence
from afwfdb.reports.html.markup import folded, remark, section, table
from afwfdb.reports.rates import AVERAGED, Rates
from afwfdb.reports.strips import MOST_LEADS
from afwfdb.reports.summary import Report
from afwfdb.reports.words import lasting

_OPEN_ROWS = 20  # of a list; more are folded away
_OPEN_PERIODS = {"hour": 80, "day": 400}
_MOST_ROWS = 3000  # of a folded one
_SIMULATED = "This ECG is simulated. It is not from a person."
_POSSIBLE = 30, 200  # mean rates, in beats/min, that raise no doubt
_ODD_RATE = "A mean rate of {:.0f}/min is rare: the sampling rate of {:g} Hz may be wrong."
_PALE = " Amber is paler where AF fills only a part of the time."
_LETTERS = "V is ventricular, and S supraventricular."
_MOST_NOTES = 20
_FAST_WIDE = (
    "Here the trace swings fast and wide, with no beats to judge. A ventricular rhythm can look "
    "like this, and so can movement. It is not counted as AF or as unreadable: look at the strips."
)
_LOOKS = "These stretches are not counted as AF, but AF or flutter may have been missed in them."
_NO_ECG = "No ECG was at hand, so there are no strips. Give afreport the ECG to get them."


def _headline(figures: Figures, is_short: bool) -> Iterator[str]:
    kind = figures.finding + " uncertain" * bool(figures.doubts)
    yield f'<p class="finding {kind}">{markup.text(figures.sentence)}</p>'
    tiles = []
    if figures.finding != "unreadable":
        tiles += [["Certainty", figures.certainty]] if figures.certainty else []
        tiles.append(["AF burden", words.share(figures.burden_percent)])
    if figures.episode_count and figures.certainty and not is_short:
        tiles.append(["Confident AF", words.share(figures.confident_burden_percent)])
    if figures.finding != "unreadable" and not is_short:
        tiles.append(["Episodes", str(figures.episode_count)])
    if figures.episode_count and not is_short:
        tiles.append(["Longest episode", lasting(figures.longest_seconds)])
    if figures.recording_seconds:
        tiles.append(["Unreadable", lasting(figures.unreadable_seconds)])
    if figures.beat_count:
        tiles.append(["Mean rate (/min)", number(figures.mean_bpm, 0)])
        tiles.append(["Pauses over 3 s", str(figures.pause_count)])
    yield markup.facts(tiles, "tiles")


def _notices(report: Report, figures: Figures, evidence: Evidence) -> Iterator[str]:
    if any("simulated" in lead.name.lower() for lead in evidence.leads):
        yield f'<p class="notice">{_SIMULATED}</p>'
    rate = figures.mean_bpm if figures.origin.lead else None
    if rate and not _POSSIBLE[0] <= rate <= _POSSIBLE[1]:
        yield f'<p class="notice">{_ODD_RATE.format(rate, report.fs)}</p>'


def _notes(notes: Sequence[str]) -> Iterator[str]:
    said = list(dict.fromkeys(notes))
    if len(said) > _MOST_NOTES:
        said[_MOST_NOTES:] = [f"And {counted(len(said) - _MOST_NOTES, 'more note')}."]
    if said:
        lines = "".join(f"<p>{markup.text(line)}</p>" for line in said)
        yield f'<div class="notice notes"><b>Notes from reading this recording</b>{lines}</div>'


def _overview(evidence: Evidence, reference: Report | None) -> Iterator[str]:
    rates, report = evidence.rates, evidence.rates.report
    is_resting = evidence.figures.recording_seconds < 2 * sheet.SECONDS
    if evidence.is_whole and is_resting and reference is None:
        return
    charts = [trends.timeline(report, reference), *trends.score(report), *trends.burden(report)]
    if evidence.figures.beat_count and not evidence.is_short:
        charts.append(trends.heart_rate(rates))
    if evidence.figures.beat_count and not evidence.is_whole:
        charts.append(trends.tachogram(rates))
    axis = "Times are by the recorder's clock." if report.clock else "Times are elapsed times."
    missing = f" {words.NO_BEATS}" if report.beats is None else ""
    pale = _PALE * (len(report.episodes) > MOST_BARS)
    yield section("Overview", *charts, remark(axis + pale + missing))


def _summary(figures: Figures) -> str:
    times = [["Analysed", lasting(figures.analysed_seconds)]]
    times += [["Time in AF", lasting(figures.af_seconds)]]
    quality = tables.quality_rows(figures, lasting)
    parts = [markup.facts([quality[0], *times, *quality[1:]])]
    if figures.heart_rate and len(rows := tables.rate_rows(figures, figures.heart_rate)) > 1:
        parts += [table(rows), remark(f"Lowest and highest rates are over {AVERAGED} beats.")]
    return section("Summary", *parts)


def _timed(rows: list[Row]) -> list[Row]:
    """Beside a clock time, an onset such as 10:05:00 must be seen to be none."""
    names = {"Onset": "Elapsed", "Clock": "Onset"} if "Clock" in rows[0] else {}
    return [[names.get(name, name) for name in rows[0]], *rows[1:]]


def _all(rows: Sequence[Row], noun: str) -> str:
    count = len(rows) - 1
    if count > _MOST_ROWS:
        title = f"The first {_MOST_ROWS} of {count} {noun}; --json has them all"
        return folded(title, table(rows[: _MOST_ROWS + 1]))
    return folded(f"All {count} {noun}", table(rows))


def _listed(rows: list[Row], noun: str) -> str:
    return table(_timed(rows)) if len(rows) <= _OPEN_ROWS + 1 else _all(_timed(rows), noun)


def _episodes(figures: Figures, evidence: Evidence) -> str:
    origin, count, shown = figures.origin, figures.episode_count, evidence.shown
    title = "Detected episodes" if origin.method and not figures.review else "Episodes"
    title = f"Episodes labelled in {origin.labels}" if origin.labels else title
    rows = _timed(tables.episode_rows(figures.episodes, lasting))
    links = {i: link for i, n in enumerate(shown, 1) if (link := evidence.of_episode(n))}
    listed = [rows[0], *([f"Episode {n}", *rows[n][1:]] for n in shown)]
    parts = [] if evidence.is_short else [table(tables.length_rows(figures, lasting))]
    parts.append(table(listed, links))
    if count > len(shown):
        which = f"{LONGEST} longest and the {LEAST_CERTAIN} least certain"
        which = which if origin.method else f"{len(shown)} longest"
        left = count - len(shown)
        parts += [remark(f"These are the {which}; {left} of {count} are left out.")]
        parts += [_all(rows, "episodes")]
    if origin.method:
        side = "above" if origin.af_is == "above" else "up to"
        rule = "" if origin.threshold is None else f"; it calls AF {side} {origin.threshold:g}"
        parts.append(remark(f"Score is the mean score of the method {origin.method}{rule}."))
    return section(title, *parts)


def _second_looks(figures: Figures, evidence: Evidence) -> Iterator[str]:
    looks = [look for look in figures.second_looks or () if look.doubt != "fast_wide"]
    if looks and not evidence.is_whole:
        rows = _listed(tables.look_rows(looks, lasting), "stretches")
        yield section("For a second look", remark(_LOOKS), rows, *evidence.second_looks(looks))


def _changes(reviewed: Reviewed) -> str:
    rows = [_listed(tables.change_rows(reviewed, lasting), "changes")] if reviewed.changes else []
    said = f"<p>{markup.text(tables.review_remark(reviewed))}</p>"
    return section("What a person changed", said, *rows)


def _pauses(figures: Figures, pauses: Sequence[Pause], evidence: Evidence) -> str:
    rows, numbers = _timed(tables.pause_rows(figures)), range(1, len(pauses) + 1)
    longest = sorted(numbers, key=lambda number: -pauses[number - 1].duration_seconds)[:_OPEN_ROWS]
    shown = sorted(longest)
    links = {shown.index(longest[0]) + 1: "#ecg" if evidence.is_whole else "#pause"}
    marked = (i for i, n in enumerate(shown, 1) if pauses[n - 1].ends_episode)
    parts = [table([rows[0], *([f"Pause {n}", *rows[n][1:]] for n in shown)], links, marked)]
    if len(pauses) > len(shown):
        parts += [remark(f"These are the longest {len(shown)}."), _all(rows, "pauses")]
    return section("Pauses over 3 s", *parts)


def _ectopy(figures: Figures, evidence: Evidence) -> Iterator[str]:
    if tables.has_types(figures):
        runs = (evidence.of_run(name) for name, _, _ in figures.ectopy)
        links = {row: link for row, link in enumerate(runs, 1) if link}
        counts = table(tables.ectopy_rows(figures), links)
        yield section("Ectopic beats", counts, remark(tables.ectopy_remark(figures)))
    elif figures.beat_count and not evidence.is_short:
        yield section("Ectopic beats", remark(words.NO_TYPES))


def _reference(figures: Reference, flutter: float) -> str:
    count, origin = figures.episode_count, figures.origin
    said = f"{counted(count, 'episode')}, {words.share(figures.burden_percent)} of the "
    said += f"{lasting(figures.analysed_seconds)} labelled"
    said += f" in {origin.labels}." if origin.labels else "."
    said += f" It also has {lasting(flutter)} of flutter." * bool(flutter)
    said += " Times are to the nearest beat before each label." * origin.to_the_beat
    rows = [_listed(tables.episode_rows(figures.episodes, lasting), "episodes")] if count else []
    return section("Reference episodes", f"<p>{markup.text(said)}</p>", *rows)


def _periods(figures: Figures) -> Iterator[str]:
    for unit, periods in tables.periods_of(figures):
        rows, is_long = tables.period_rows(unit, periods), len(periods) > _OPEN_PERIODS[unit]
        marked = (i for i, period in enumerate(periods, 1) if period.af_seconds)
        listed = _all(rows, f"{unit}s") if is_long else table(rows, marked=marked, kind="dense")
        yield section(f"By {unit}", listed, remark("Lowest, mean and highest are rates."))
        if tables.has_types(figures):
            rows = tables.period_ectopy_rows(unit, periods)
            listed = _all(rows, f"{unit}s") if is_long else table(rows, kind="dense")
            yield section(f"Ectopic beats by {unit}", listed, remark(_LETTERS))


def _making(report: Report, figures: Figures, evidence: Evidence) -> str:
    made, names = tables.origin_rows(figures), [lead.name for lead in evidence.leads[:MOST_LEADS]]
    if names and sheet.twelve(evidence.leads) is None:
        made.insert(-1, ["Leads shown", ", ".join(names)])
    lacking = [remark(_NO_ECG)] if report.beats is not None and not names else []
    return section("How this report was made", markup.facts(made), *lacking)


def _parts(report: Report, reference: Report | None, figures: Figures) -> Iterator[str]:
    with overheard() as of_leads:
        evidence = Evidence(Rates(report), figures, report.leads())
    start = [f"from {figures.start.replace('T', ' ')}"] if figures.start else []
    recorded = " ".join([lasting(figures.recording_seconds), "recorded", *start])
    yield remark(f"{recorded}. " * (report.stop > report.start) + words.DISCLAIMER)
    yield from _notices(report, figures, evidence)
    yield from _headline(figures, evidence.is_short)
    yield from _notes([*report.notes, *of_leads])
    if evidence.is_whole:
        yield evidence.whole()
    if report.stop > report.start:
        yield from _overview(evidence, reference)
        yield review.panel(report, figures, evidence)
    if not evidence.is_short:
        yield _summary(figures)
    if figures.review:
        yield _changes(figures.review)
    if figures.fast_wide:
        rows = _listed(tables.fast_wide_rows(figures, lasting), "stretches")
        yield section("Fast, wide activity", remark(_FAST_WIDE), rows, *evidence.fast_wide())
    if figures.episode_count:
        yield _episodes(figures, evidence)
    yield from _second_looks(figures, evidence)
    if figures.pauses:
        yield _pauses(figures, figures.pauses, evidence)
    yield from _ectopy(figures, evidence)
    if reference is not None and figures.reference is not None:
        yield _reference(figures.reference, reference.flutter.length.sum() / reference.fs)
    if not evidence.is_short:
        yield from _periods(figures)
    yield from evidence.sections()
    yield _making(report, figures, evidence)


def page(report: Report, reference: Report | None, figures: Figures) -> bytes:
    """The page of a report, whose `figures_of` are given."""
    title = "AF report" + f": {words.short_name(report.record)}" * (report.record != "-")
    try:
        return markup.document(title, _parts(report, reference, figures), "review.js")
    except InputError as error:  # a damaged signal file need not cost the rest of the report
        note(said := f"no ECG strips: {error}")
        bare = replace(report, leads=tuple, notes=[*report.notes, said], fingerprint=Fingerprint())
        return markup.document(title, _parts(bare, reference, figures), "review.js")
