"""One self-contained page for a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note, overheard
from afwfdb.formats.native.printing import Row, number
from afwfdb.reports import tables, words
from afwfdb.reports.ectopy import CODES
from afwfdb.reports.html import markup, trends
from afwfdb.reports.html.charts import MOST_BARS
from afwfdb.reports.html.evidence import LEAST_CERTAIN, LONGEST, Evidence, chosen
from afwfdb.reports.html.markup import folded, remark, section, table
from afwfdb.reports.rates import AVERAGED, Rates
from afwfdb.reports.strips import MOST_LEADS
from afwfdb.reports.summary import Report
from afwfdb.reports.words import Figures, lasting

_OPEN_ROWS = 20  # of a list; more are folded away
_OPEN_HOURS = 80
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
_NO_ECG = "No ECG was at hand, so there are no strips. Give afreport the ECG to get them."


def _headline(figures: Figures) -> Iterator[str]:
    finding = figures["finding"]
    yield f'<p class="finding {finding}">{markup.text(figures["sentence"])}</p>'
    tiles = [["AF burden", words.share(figures["burden_percent"])]]
    tiles += [["Episodes", str(figures["episode_count"])]]
    tiles = [] if finding == words.UNREADABLE else tiles
    if figures["episode_count"]:
        tiles.append(["Longest episode", lasting(figures["longest_seconds"])])
    if figures["recording_seconds"]:
        tiles.append(["Unreadable", lasting(figures["unreadable_seconds"])])
    if figures["beat_count"]:
        tiles.append(["Mean rate (/min)", number(figures["heart_rate"]["all"]["mean_bpm"], 0)])
        tiles.append(["Pauses over 3 s", str(figures["pause_count"])])
    yield markup.facts(tiles, "tiles")


def _doubts(report: Report, figures: Figures) -> Iterator[str]:
    rate = figures["origin"]["lead"] and figures["heart_rate"]["all"]["mean_bpm"]
    if rate and not _POSSIBLE[0] <= rate <= _POSSIBLE[1]:
        yield f'<p class="notice">{_ODD_RATE.format(rate, report.fs)}</p>'


def _notes(notes: Sequence[str]) -> Iterator[str]:
    said = list(dict.fromkeys(notes))
    if len(said) > _MOST_NOTES:
        said[_MOST_NOTES:] = [f"And {counted(len(said) - _MOST_NOTES, 'more note')}."]
    if said:
        lines = "".join(f"<p>{markup.text(line)}</p>" for line in said)
        yield f'<div class="notice notes"><b>Notes from reading this recording</b>{lines}</div>'


def _overview(rates: Rates, reference: Report | None, figures: Figures) -> str:
    report = rates.report
    charts = [trends.timeline(report, reference), *trends.burden(report)]
    if figures["beat_count"]:
        charts += [trends.heart_rate(rates), trends.tachogram(rates)]
    axis = "Times are by the recorder's clock." if report.clock else "Times are elapsed times."
    missing = f" {words.NO_BEATS}" if report.beats is None else ""
    pale = _PALE * (len(report.episodes) > MOST_BARS)
    return section("Overview", *charts, remark(axis + pale + missing))


def _summary(figures: Figures) -> str:
    times = [["Analysed", lasting(figures["analysed_seconds"])]]
    times += [["Time in AF", lasting(figures["af_seconds"])]]
    quality = tables.quality_rows(figures, lasting)
    parts = [markup.facts([quality[0], *times, *quality[1:]])]
    if figures["beat_count"] and len(rows := tables.rate_rows(figures)) > 1:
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


def _episodes(figures: Figures, evidence: Evidence) -> str:
    origin, count = figures["origin"], figures["episode_count"]
    title = "Detected episodes" if origin["method"] else "Episodes"
    title = f"Episodes labelled in {origin['labels']}" if origin["labels"] else title
    rows, shown = _timed(tables.episode_rows(figures, lasting)), chosen(figures)
    links = {i: link for i, n in enumerate(shown, 1) if (link := evidence.of_episode(n))}
    listed = [rows[0], *([f"Episode {n}", *rows[n][1:]] for n in shown)]
    parts = [table(tables.length_rows(figures, lasting)), table(listed, links)]
    if count > len(shown):
        which = f"{LONGEST} longest and the {LEAST_CERTAIN} least certain"
        which = which if origin["method"] else f"{len(shown)} longest"
        left = count - len(shown)
        parts += [remark(f"These are the {which}; {left} of {count} are left out.")]
        parts += [_all(rows, "episodes")]
    if origin["method"]:
        side = "above" if origin["af_is"] == "above" else "up to"
        rule = (
            "" if origin["threshold"] is None else f"; it calls AF {side} {origin['threshold']:g}"
        )
        parts.append(remark(f"Score is the mean score of the method {origin['method']}{rule}."))
    return section(title, *parts)


def _pauses(figures: Figures, evidence: Evidence) -> str:
    rows, pauses = _timed(tables.pause_rows(figures)), dict(enumerate(figures["pauses"], 1))
    longest = sorted(pauses, key=lambda number: -pauses[number]["duration_seconds"])[:_OPEN_ROWS]
    shown = sorted(longest)
    links = {shown.index(longest[0]) + 1: "#ecg" if evidence.is_whole else "#pause"}
    marked = (i for i, n in enumerate(shown, 1) if pauses[n]["ends_episode"])
    parts = [table([rows[0], *([f"Pause {n}", *rows[n][1:]] for n in shown)], links, marked)]
    if len(pauses) > len(shown):
        parts += [remark(f"These are the longest {len(shown)}."), _all(rows, "pauses")]
    return section("Pauses over 3 s", *parts)


def _ectopy(figures: Figures, evidence: Evidence) -> str:
    if not tables.has_types(figures):
        return section("Ectopic beats", remark(words.NO_TYPES))
    links = {row: link for row, name in enumerate(CODES, 1) if (link := evidence.of_run(name))}
    counts = table(tables.ectopy_rows(figures), links)
    return section("Ectopic beats", counts, remark(tables.ectopy_remark(figures)))


def _reference(figures: Figures) -> str:
    count, origin = figures["episode_count"], figures["origin"]
    said = f"{counted(count, 'episode')}, {words.share(figures['burden_percent'])} of the "
    said += f"{lasting(figures['analysed_seconds'])} labelled"
    said += f" in {origin['labels']}." if origin["labels"] else "."
    said += " Times are to the nearest beat before each label." * origin["to_the_beat"]
    rows = _timed(tables.episode_rows(figures, lasting))
    listed = [table(rows) if count <= _OPEN_ROWS else _all(rows, "episodes")] if count else []
    return section("Reference episodes", f"<p>{markup.text(said)}</p>", *listed)


def _fast_wide(figures: Figures, evidence: Evidence) -> str:
    rows = _timed(tables.fast_wide_rows(figures, lasting))
    listed = table(rows) if len(rows) <= _OPEN_ROWS else _all(rows, "stretches")
    return section("Fast, wide activity", remark(_FAST_WIDE), listed, *evidence.fast_wide())


def _periods(figures: Figures) -> Iterator[str]:
    for key in ("days", "hours"):
        if len(periods := figures[key]) > 1:
            rows = tables.period_rows(figures, key)
            marked = (i for i, period in enumerate(periods, 1) if period["af_seconds"])
            is_long = len(periods) > (_OPEN_HOURS if key == "hours" else 400)
            listed = _all(rows, key) if is_long else table(rows, marked=marked, kind="dense")
            yield section(f"By {key[:-1]}", listed, remark("Lowest, mean and highest are rates."))
            if tables.has_types(figures):
                rows = tables.period_ectopy_rows(figures, key)
                listed = _all(rows, key) if is_long else table(rows, kind="dense")
                yield section(f"Ectopic beats by {key[:-1]}", listed, remark(_LETTERS))


def _parts(report: Report, reference: Report | None, figures: Figures) -> Iterator[str]:
    with overheard() as of_leads:
        rates, leads = Rates(report), report.leads()
    evidence, names = Evidence(rates, figures, leads), [lead.name for lead in leads[:MOST_LEADS]]
    start = [f"from {figures['start'].replace('T', ' ')}"] if figures["start"] else []
    recorded = " ".join([lasting(figures["recording_seconds"]), "recorded", *start])
    yield remark(f"{recorded}. " * (report.stop > report.start) + words.DISCLAIMER)
    if any("simulated" in name.lower() for name in names):
        yield f'<p class="notice">{_SIMULATED}</p>'
    yield from _doubts(report, figures)
    yield from _headline(figures)
    yield from _notes([*report.notes, *of_leads])
    if evidence.is_whole:
        yield evidence.whole()
    if report.stop > report.start:
        yield _overview(rates, reference, figures)
        yield _summary(figures)
    if figures["fast_wide"]:
        yield _fast_wide(figures, evidence)
    if figures["episode_count"]:
        yield _episodes(figures, evidence)
    if figures["pauses"]:
        yield _pauses(figures, evidence)
    if figures["beat_count"]:
        yield _ectopy(figures, evidence)
    if reference is not None:
        yield _reference(figures["reference"])
    yield from _periods(figures)
    yield from evidence.sections()
    made = tables.origin_rows(figures)
    made[-1:-1] = [["Leads shown", ", ".join(names)]] if names else []
    lacking = [remark(_NO_ECG)] if report.beats is not None and not leads else []
    yield section("How this report was made", markup.facts(made), *lacking)


def page(report: Report, reference: Report | None, figures: Figures) -> bytes:
    """The page of a report, whose `figures_of` are given."""
    title = "AF report" if report.record == "-" else f"AF report: {report.record}"
    try:
        return markup.document(title, _parts(report, reference, figures))
    except InputError as error:  # a damaged signal file need not cost the rest of the report
        note(said := f"no ECG strips: {error}")
        bare = replace(report, leads=tuple, notes=[*report.notes, said])
        return markup.document(title, _parts(bare, reference, figures))
