"""What a report says first: the finding, how sure it is, and what to look at."""

from collections.abc import Iterator

from afwfdb.core.notes import counted
from afwfdb.reports.doubts import explained
from afwfdb.reports.figures import Figures, Stretch
from afwfdb.reports.words import lasting, moment, share

_MOST_OF_IT = 0.75  # of a recording, from which a stretch is not worth pointing at


def of(figures: Figures) -> str:
    """One sentence if the answer is plain, and else a few."""
    found = {"af": _af, "no_af": _no_af, "unreadable": _unreadable}[figures.finding]
    said = list(found(figures))
    if fast := figures.fast_wide_seconds:
        said.append(f"Look at the {lasting(fast)} of fast, wide activity, which was not judged.")
    if review := figures.review:
        changes = counted(review.change_count, "change") if review.change_count else "no change"
        said.append(f"A person reviewed {lasting(review.reviewed_seconds)} and made {changes}.")
    return " ".join(said)


def _af(figures: Figures) -> Iterator[str]:
    count, sure = figures.episode_count, figures.confident_episode_count
    amount = f"{counted(count, 'episode')}, {share(figures.burden_percent)} of the"
    opening = "Possible AF" if figures.doubts else f"AF found{_where(figures)}"
    yield f"{opening}: {amount} {_analysed(figures)}."
    if figures.doubts:
        longest = max(figures.episodes, key=lambda episode: episode.duration_seconds)
        yield f"This is uncertain: {explained(figures.doubts)}."
        yield _look_at(figures, longest)
    elif sure is not None and sure < count:
        rest = f"{count - sure} of them {'is' if count - sure == 1 else 'are'} uncertain"
        yield f"{rest}; without those the burden is {share(figures.confident_burden_percent)}."


def _no_af(figures: Figures) -> Iterator[str]:
    shortest = figures.origin.min_duration_seconds
    limit = f" that lasts {lasting(shortest)} or more" if shortest else ""
    if not figures.doubts:
        limit += "," * bool(limit)
        yield f"No AF found{_where(figures)}{limit} in the {_analysed(figures)}."
        return
    yield f"No AF found{limit}, but {explained(figures.doubts)}."
    looks = [look for look in figures.second_looks or () if look.doubt != "fast_wide"]
    first = [look for look in looks if look.doubt == figures.doubts[0]] or looks
    if first or figures.doubts != ("fast_wide",):
        yield _look_at(figures, max(first, key=lambda look: look.duration_seconds, default=None))
    yield f"In all, {_analysed(figures, 'was analysed')}."


def _unreadable(figures: Figures) -> Iterator[str]:
    labels, total = figures.origin.labels, figures.recording_seconds
    judged = min(figures.analysed_seconds, total - figures.unreadable_seconds)
    part = f"only {lasting(judged)}" if judged else "none"
    part += f" of {lasting(total)}" if total >= 1 else " of it"
    if labels:
        yield f"Not enough labelled signal: {part} is readable and has a rhythm in {labels}."
    elif (figures.fast_wide_seconds or 0) > figures.unreadable_seconds:
        yield f"Too few beats to judge: {part} could be judged."
    else:
        yield f"Not enough readable signal: {part} could be judged."


def _look_at(figures: Figures, stretch: Stretch | None) -> str:
    if stretch is None or stretch.duration_seconds > _MOST_OF_IT * figures.analysed_seconds:
        has_ecg = figures.origin.lead or figures.origin.leads or figures.origin.beats_from
        return "Look at the ECG." if has_ecg else "Look at the intervals, or better at an ECG."
    when = moment(figures, stretch.onset_seconds)
    return f"Look at the {lasting(stretch.duration_seconds)} from {when}."


def _where(figures: Figures) -> str:
    return f" in the labels of {figures.origin.labels}" if figures.origin.labels else ""


def _analysed(figures: Figures, verb: str = "analysed") -> str:
    """Labels alone do not show that all was readable: they may stop before the recording does."""
    lost, flutter, said = figures.unreadable_seconds, figures.flutter_seconds, []
    if lost >= 0.1:
        said.append(f"{lasting(lost)} was unreadable")
    elif figures.beat_count:
        said.append("all was readable")
    if flutter:
        said.append(f"{lasting(flutter)} is labelled flutter")
    afterword = "; " + ", and ".join(said) if said else ""
    return f"{lasting(figures.analysed_seconds)} {verb}{afterword}"
