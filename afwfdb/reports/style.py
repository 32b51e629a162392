"""What all pictures share: colours, the time axis, and saving without a display."""

import io
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as PlainFigure

from afwfdb.core.arrays import Bools
from afwfdb.core.series import RRSeries
from afwfdb.core.stretches import Spans
from afwfdb.formats.native.printing import plain
from afwfdb.formats.wfdb.times import Clock
from afwfdb.reports import periods
from afwfdb.reports.summary import PAUSE

# Okabe and Ito's palette, which colour-blind readers can tell apart.
ORANGE, BLUE, SKY, GREEN, RED, PURPLE = (
    "#E69F00",
    "#0072B2",
    "#56B4E9",
    "#009E73",
    "#D55E00",
    "#CC79A7",
)
INK, GREY, SHADE = "#222222", "#999999", "#F5D999"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK)
DASHES = ("-", "--", "-.", ":")
FORMATS = ("png", "svg", "pdf")
_MOST_DOTS = 300_000

# Not set for the whole process, which may be a user's notebook.
SETTINGS: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.frameon": False,
    "svg.hashsalt": "afwfdb",
    "text.parse_math": False,  # a record's name is text, whatever signs it has
    "text.usetex": False,
}


class Figure(PlainFigure):
    """A notebook shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def new_figure(width: float, height: float, title: str = "") -> Figure:
    """A figure of so many inches."""
    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        figure.suptitle("\n".join(plain(line)[:120] for line in title.split("\n")[:3]))
    return figure


def render(figure: PlainFigure, kind: str) -> bytes:
    """The bytes of a picture. They do not depend on the date."""
    undated: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs in a name that the font lacks
        figure.savefig(data, format=kind, dpi=130, metadata=undated[kind])
    return data.getvalue()


@dataclass(frozen=True)
class TimeAxis:
    """Elapsed time from sample `start` to `stop`, in a unit that suits it, or the clock's time."""

    start: int
    stop: int
    fs: float
    clock: Clock | None = None

    @property
    def unit(self) -> tuple[str, float]:
        """Its name, and its length in samples."""
        seconds = (self.stop - self.start) / self.fs
        name, size = next(
            (n, s)
            for n, s in (("days", 86400), ("h", 3600), ("min", 60), ("s", 1))
            if seconds >= 4 * s or s == 1
        )
        return name, size * self.fs

    def __call__(self, samples: Any) -> Any:
        return samples / self.unit[1]

    def apply(self, axes: Axes) -> None:
        """Set the limits and the label."""
        axes.set_xlim(self(self.start), self(max(self.stop, self.start + 1)))
        if self.clock is None:
            axes.set_xlabel(f"Elapsed time ({self.unit[0]})")
            return
        step = periods.round_step((self.stop - self.start) / self.fs, 10)
        marks = periods.marks(self.start, self.stop, self.fs, step, self.clock)
        names = [periods.tick_label(mark / self.fs, step, self.clock) for mark in marks.tolist()]
        axes.set_xticks(self(marks), names)
        axes.set_xlabel(f"Clock time, from {self.clock.at(self.start / self.fs)}")

    def bars(self, axes: Axes, spans: Spans, low: float, height: float, **style: Any) -> None:
        """Spans as bars, at a share of the height of the axes. An edge keeps short ones visible."""
        spans = spans.within(self.start, self.stop)
        pairs = list(zip(self(spans.start), self(spans.length), strict=True))
        axes.broken_barh(pairs, (low, height), transform=axes.get_xaxis_transform(), **style)

    def tachogram(self, axes: Axes, series: RRSeries, sound: Bools) -> None:
        """A dot for each `sound` interval, fainter when there are many."""
        rows = np.flatnonzero(sound & (series.seconds <= PAUSE))
        if len(rows) > _MOST_DOTS:  # at random: a fixed stride would hide bigeminy
            rows = np.random.default_rng(0).choice(rows, _MOST_DOTS, replace=False)
        seconds = series.seconds[rows]
        size = float(np.interp(np.log10(len(rows) + 1), (2, 3.5, 5), (5, 2.6, 1.3)))
        alpha = float(np.interp(np.log10(len(rows) + 1), (3, 5.5), (1, 0.35)))
        dots: dict[str, Any] = {
            "markersize": size,
            "alpha": alpha,
            "markeredgewidth": 0,
            "rasterized": True,
        }
        axes.plot(self(series.time[rows]), seconds, ".", color=INK, **dots)
        axes.set_ylim(0, max(1.2, 1.15 * float(np.quantile(seconds, 0.999)) if len(rows) else 0))
        axes.set_ylabel("RR interval (s)")
        self._long_intervals(axes, series, sound)

    def _long_intervals(self, axes: Axes, series: RRSeries, sound: Bools) -> None:
        """Pauses, and other intervals that the scale cannot hold, which lie on its top edge."""
        top, seconds, x = axes.get_ylim()[1], series.seconds * sound, self(series.time)
        for chosen, colour, size, label in (
            ((seconds > top) & (seconds <= PAUSE), PURPLE, 4, "Off the scale"),
            (seconds > PAUSE, RED, 8, f"Pause over {PAUSE:g} s"),
        ):
            if chosen.any():
                marks: dict[str, Any] = {"color": colour, "markersize": size, "clip_on": False}
                axes.plot(x[chosen], seconds[chosen].clip(0, top), "^", label=label, **marks)
        if (longest := seconds.max(initial=0)) > PAUSE:
            place, above = (x[seconds.argmax()], min(longest, top)), (0, 7)
            words: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "color": RED}
            axes.annotate(f"{longest:.2f} s", place, above, annotation_clip=False, **words)
