"""Charts as inline SVG. The drawing stretches with the page, while its words keep their size."""

import base64
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.stretches import Spans
from afwfdb.formats.wfdb.times import Clock
from afwfdb.reports import periods
from afwfdb.reports.html.markup import text

SIDE = 2000  # the drawing's own units, across and down
_MOST_DOTS = 6000  # more become one picture
_PICTURE = 1400, 340
_TICKS = 9
MOST_BARS = 40
_COLUMNS, _TINTS = 500, 6


@dataclass(frozen=True)
class Scale:
    """The values at the two ends of an axis, and its labelled ticks."""

    low: float
    high: float
    ticks: Sequence[tuple[float, str]] = ()

    @classmethod
    def around(cls, low: float, high: float) -> "Scale":
        """The axis with up to five round steps that holds two values."""
        rough = max(high - low, 1e-9) / 5
        power = 10 ** np.floor(np.log10(rough))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough * 0.999)
        first = np.floor(low / step)
        values = (np.arange(first, max(np.ceil(high / step), first + 1) + 1) * step).tolist()
        return cls(values[0], values[-1], [(value, f"{value:.6g}") for value in values])

    @classmethod
    def of_time(cls, start: int, stop: int, fs: float, clock: Clock | None) -> "Scale":
        """Samples, labelled with their clock time if that is known."""
        stop = max(stop, start + 1)
        step = periods.round_step((stop - start) / fs, _TICKS)
        marks = periods.marks(start, stop, fs, step, clock).tolist()
        return cls(start, stop, [(m, periods.tick_label(m / fs, step, clock)) for m in marks])

    def share(self, values: Any) -> Any:
        """How far along some values lie, from 0 to 1."""
        return np.clip((values - self.low) / (self.high - self.low), 0, 1)


@dataclass
class Chart:
    """Two axes, on which things are drawn in turn. A `kind` is a class of the style sheet."""

    x: Scale
    y: Scale
    drawn: list[str] = field(default_factory=list)
    written: list[str] = field(default_factory=list)

    def _across(self, values: Any) -> Any:
        return np.rint(SIDE * self.x.share(values)).astype(int)

    def _down(self, values: Any) -> Any:
        return np.rint(SIDE * (1 - self.y.share(values))).astype(int)

    def _path(self, kind: str, steps: Iterable[str]) -> None:
        if data := "".join(dict.fromkeys(steps)):
            self.drawn.append(f'<path class="{kind}" d="{data}"/>')

    def bars(self, spans: Spans, kind: str, low: Any = -np.inf, high: Any = np.inf) -> None:
        """A bar for each span, between two values of y. None is too thin to be seen."""
        shown = (
            (spans.stop > self.x.low)
            & (spans.start < self.x.high)
            & np.isfinite(self.y.share(low) + self.y.share(high))
        )
        left, right = self._across(spans.start[shown]), self._across(spans.stop[shown])
        top, bottom = (self._down(np.broadcast_to(v, shown.shape)[shown]) for v in (high, low))
        corners = zip(left, np.maximum(right - left, 4), top, bottom, strict=True)
        self._path(kind, (f"M{x} {y}h{width}V{base}H{x}z" for x, width, y, base in corners))

    def cover(self, spans: Spans, kind: str, low: float = -np.inf, high: float = np.inf) -> None:
        """Like `bars`. Many would merge and overstate their time, so they tint narrow columns."""
        spans = spans.within(int(self.x.low), int(self.x.high))
        if len(spans) <= MOST_BARS:
            self.bars(spans, kind, low, high)
            return
        edges = np.unique(np.linspace(self.x.low, self.x.high, _COLUMNS + 1).astype(np.int64))
        tints = np.ceil(_TINTS * np.diff(spans.covered(edges)) / np.diff(edges))
        first = np.flatnonzero(np.diff(tints, prepend=-1))
        runs = Spans(edges[first], np.append(edges[first[1:]], edges[-1]))
        for tint in range(1, _TINTS + 1):
            self.drawn.append(f'<g opacity="{(tint + 1) / (_TINTS + 1):.2f}">')
            self.bars(runs[tints[first] == tint], kind, low, high)
            self.drawn.append("</g>")

    def line(self, x: Any, y: Floats, kind: str) -> None:
        """A line, which NaN interrupts."""
        known = np.isfinite(y)
        opens = (known & ~np.append(False, known[:-1]))[known]
        points = zip(opens, self._across(x[known]), self._down(y[known]), strict=True)
        self._path(kind, ["".join(f"M{a} {b}h0" if new else f"L{a} {b}" for new, a, b in points)])

    def dots(self, x: Any, y: Floats, kind: str = "dots") -> None:
        """A dot for each point, or for very many a picture of their density."""
        if len(x) <= _MOST_DOTS:
            points = zip(self._across(x), self._down(y), strict=True)
            self._path(kind + " few" * (len(x) < 300), (f"M{a} {b}h0" for a, b in points))
        else:
            data = base64.b64encode(_density(self.x.share(x), 1 - self.y.share(y))).decode()
            self.drawn.append(
                f'<image width="{SIDE}" height="{SIDE}" preserveAspectRatio="none" '
                f'href="data:image/png;base64,{data}"/>'
            )

    def write(self, x: float, y: float, words: str, kind: str) -> None:
        """Some words at a point, on the side of it that has more room."""
        across, down = 100 * self.x.share(x), 100 * (1 - self.y.share(y))
        side = 'dx="-8" text-anchor="end"' if across > 50 else 'dx="8"'
        self.written.append(
            f'<text class="{kind}" x="{across:.2f}%" y="{down:.2f}%" dy="4" {side}>'
            f"{text(words)}</text>"
        )

    def markup(self, title: str, kind: str, keys: Sequence[tuple[str, str]] = ()) -> str:
        """The chart under its title. `keys` are the kinds and words of its legend."""
        legend = "".join(f'<span><i class="{k}"></i>{text(words)}</span>' for k, words in keys)
        grid = "".join(f"M{self._across(value)} 0V{SIDE}" for value, _ in self.x.ticks)
        if kind != "timeline":
            grid += "".join(f"M0 {self._down(value)}H{SIDE}" for value, _ in self.y.ticks)
        return (
            f'<figure class="chart {kind}"><figcaption><b>{text(title)}</b>{legend}</figcaption>\n'
            f'<svg role="img" aria-label="{text(title)}">'
            f'<svg viewBox="0 0 {SIDE} {SIDE}" preserveAspectRatio="none">'
            f'{"".join(self.drawn)}<path class="rule" d="{grid}"/></svg>\n'
            f"{''.join([*self._labels(), *self.written])}</svg></figure>"
        )

    def _labels(self) -> Iterable[str]:
        for value, words in self.y.ticks:
            down = 100 * (1 - self.y.share(value))
            yield f'<text class="y" x="-6" y="{down:.2f}%" dy="4">{text(words)}</text>'
        # A narrow page shows every other label, among them the first that names a day.
        named = next((i for i, (_, words) in enumerate(self.x.ticks) if " " in words), 0)
        for index, (value, words) in enumerate(self.x.ticks):
            kind = "x spare" if (index - named) % 2 and len(self.x.ticks) > 5 else "x"
            across = 100 * self.x.share(value)
            yield f'<text class="{kind}" x="{across:.2f}%" y="100%" dy="15">{text(words)}</text>'


def _density(across: Floats, down: Floats) -> bytes:
    """A transparent PNG that is darker where more points fall. A single one stays visible."""
    from PIL import Image

    width, height = _PICTURE
    cells = (down * (height - 2)).astype(int) * width + (across * (width - 2)).astype(int)
    counts = np.bincount(cells, minlength=width * height).reshape(height, width)
    counts = counts + np.roll(counts, 1, 0)
    counts = counts + np.roll(counts, 1, 1)
    depth = np.log(counts.clip(1)) / np.log(max(np.quantile(counts[counts > 0], 0.98), 2))
    pixels = np.full((height, width, 2), 0x22, np.uint8)
    pixels[..., 1] = (counts > 0) * (80 + 25 * np.rint(7 * depth.clip(0, 1)))
    data = io.BytesIO()
    Image.fromarray(pixels).save(data, "png")
    return data.getvalue()
