"""Reports as one table of tab-separated values. A new column goes last."""

from collections.abc import Iterator, Mapping

from afwfdb.formats.native.printing import Row, number
from afwfdb.reports.figures import Episode, Figures, as_json

_RATES = [f"{key}_bpm" for key in ("lowest", "mean", "highest")]
_PARTS = "", "_in_af", "_outside_af"
_CLASSES = "ventricular", "supraventricular"
_OF_EPISODES = [
    "onset_seconds",
    "duration_seconds",
    "clock",
    "mean_rate_bpm",
    "mean_score",
    "episode_certainty",
    "episode_doubts",
]
_COLUMNS = [
    *("record", "analysed_seconds", "af_seconds", "burden_percent", "episode_count"),
    *("longest_seconds", "onset_seconds", "duration_seconds", "clock", "mean_rate_bpm"),
    *("finding", "recording_seconds", "unreadable_seconds"),
    *(rate + part for part in _PARTS for rate in _RATES),
    *("pause_count", "longest_pause_seconds"),
    *("input", "lead", "method", "threshold", "model", "version", "mean_score"),
    *(f"{name}_{group}_count" for name in _CLASSES for group in ("beat", "couplet", "run")),
    *(f"{name}_longest_run_beats" for name in _CLASSES),
    *("unclassified_beat_count", "fast_wide_seconds", "leads"),
    *("certainty", "doubts", "confident_episode_count", "confident_burden_percent"),
    *("episode_certainty", "episode_doubts", "reviewed_seconds", "status", "cause"),
]
# What a recording that could not be judged says nothing about.
_OF_AF = ("af_seconds", "episode_count", "confident_episode_count", "pause_count")


def heading(episodes: bool) -> Row:
    """The columns of a table with a row for each episode, or for each recording."""
    return [name for name in _COLUMNS if episodes or name not in _OF_EPISODES]


def _cell(name: str, value: object, unknown: str) -> str:
    if value is None or value == []:
        return unknown
    if isinstance(value, list):
        return ",".join(value)
    if isinstance(value, int | float):
        return f"{value:.6g}" if name in ("threshold", "mean_score") else number(value, 3)
    return str(value)


def _row(values: Mapping[str, object], episodes: bool) -> Row:
    unknown = "-" if values["status"] == "ok" else ""
    return [_cell(name, values.get(name), unknown) for name in heading(episodes)]


def _of_record(figures: Figures) -> dict[str, object]:
    values = as_json(figures, lists=False) | as_json(figures.origin)
    if rates := figures.heart_rate:
        for part, rate in zip(_PARTS, (rates.all, rates.in_af, rates.outside_af), strict=True):
            values |= {name + part: value for name, value in as_json(rate).items()}
    for name, _, run in figures.ectopy:
        values[f"{name}_longest_run_beats"] = run and run.beat_count
    values["reviewed_seconds"] = figures.review and figures.review.reviewed_seconds
    if figures.finding != "unreadable":
        return values | {"status": "ok"}
    return values | dict.fromkeys(_OF_AF) | {"status": "unreadable", "cause": figures.sentence}


def _of_episode(episode: Episode) -> dict[str, object]:
    values = as_json(episode)
    values |= {f"episode_{name}": values[name] for name in ("certainty", "doubts")}
    return {name: values[name] for name in _OF_EPISODES}


def rows(figures: Figures, episodes: bool) -> Iterator[Row]:
    """A row for each episode with its recording's figures. Without any, there is one too."""
    values = _of_record(figures)
    for own in list(map(_of_episode, figures.episodes if episodes else ())) or [{}]:
        yield _row(values | own, episodes)


def failed_row(record: str, name: str, cause: str, episodes: bool) -> Row:
    """The row of an input that gave no report."""
    return _row({"record": record, "input": name, "status": "failed", "cause": cause}, episodes)
