"""Text in any layout, as devices and spreadsheets save it (docs/input.md).

`reading` leads through the steps. `sample` takes the first rows, and finds their `separator`. If
`ecgtable` finds an ECG in them, `waveform` reads it. Else `inference` finds the `layout` of the
intervals, `guard` and `summaries` refuse what only looks like intervals, and `series` reads all
rows. The layout comes from a sample of a fixed size, so a live pipe reads as a file does.
"""

from afwfdb.formats.hints import Hints as Hints
