"""Tateno and Glass (2001): the tables, template sizes and figures."""

from typing import Any

from eval.lab import Lab, each, pair, percent, scores, table

SIZES = (1900, 16250, 27400, 58950, 105700, 97700, 62800, 45650)
SIZES_SLOW = (19300, 17100, 12800, 16550, 13250, 6200, 1200, 350)
TABLE_2 = {
    "-m cv --series rr": "86.6 / 84.3 | 79.8 / 89.8",
    "-m cv": "83.9 / 83.7 | 78.7 / 87.9",
    "-m ks --series rr": "66.3 / 99.0 | 98.0 / 80.4",
    "-m ks": "94.4 / 97.2 | 96.1 / 96.0",
    "-m ks --series rr --threshold 0.000011": "93.5 / 93.6 | -",
    "-m ks --threshold 0.003944": "96.5 / 96.5 | -",
    "-m ks -w 200 --threshold 0.00004": "96.4 / 96.4 | -",
}
COUNTS = ("tp", "tn", "fn", "fp")
TABLE_3 = {
    "100": (0, 2221, 0, 0),
    "101": (0, 1813, 0, 0),
    "102": (0, 2135, 0, 0),
    "103": (0, 2032, 0, 0),
    "104": (0, 2177, 0, 0),
    "105": (0, 2520, 0, 0),
    "106": (0, 1949, 0, 26),
    "107": (0, 2085, 0, 0),
    "108": (0, 1711, 0, 0),
    "109": (0, 2480, 0, 0),
    "111": (0, 2072, 0, 0),
    "112": (0, 2487, 0, 0),
    "113": (0, 1743, 0, 0),
    "114": (0, 1827, 0, 0),
    "115": (0, 1901, 0, 0),
    "116": (0, 2360, 0, 0),
    "117": (0, 1483, 0, 0),
    "118": (0, 2226, 0, 0),
    "119": (0, 1935, 0, 0),
    "121": (0, 1811, 0, 0),
    "122": (0, 2424, 0, 0),
    "123": (0, 1466, 0, 0),
    "124": (0, 1567, 0, 0),
    "200": (0, 1168, 0, 1381),
    "201": (838, 624, 33, 416),
    "202": (723, 1156, 167, 38),
    "203": (1657, 209, 386, 676),
    "205": (0, 2604, 0, 0),
    "207": (0, 2130, 0, 150),
    "208": (0, 1667, 0, 1236),
    "209": (0, 2952, 0, 0),
    "210": (2268, 0, 272, 58),
    "212": (0, 2696, 0, 0),
    "213": (0, 3199, 0, 0),
    "214": (0, 2209, 0, 0),
    "215": (0, 3311, 0, 0),
    "217": (245, 1716, 93, 102),
    "219": (1695, 228, 55, 124),
    "220": (0, 1996, 0, 0),
    "221": (2000, 4, 305, 66),
    "222": (792, 824, 60, 755),
    "223": (0, 2271, 0, 282),
    "228": (0, 1411, 0, 590),
    "230": (0, 2204, 0, 0),
    "231": (0, 1519, 0, 0),
    "232": (0, 1728, 0, 0),
    "233": (0, 2751, 0, 276),
    "234": (0, 2701, 0, 0),
}
_PROFILE = (
    "rr2dat -R afdb/RECORDS -a qrs --rhythm atr | awk '"
    '/^#/ {last = ""; next} {kind = $4 ~ /^AF/ ? $4 : "other"; hours[kind] += $1 / 3600; '
    "beats[kind]++; runs[kind] += $4 != last; last = $4} "
    "END {for (kind in beats) print kind, hours[kind], runs[kind], beats[kind]}'"
)


def _table_1(lab: Lab) -> str:
    ours = {kind: rest for kind, *rest in map(str.split, lab.run(_PROFILE).splitlines())}
    paper = {"AFIB": (91.59, 299, 510293), "AFL": (1.27, 13, 10640), "other": (156.12, 309, 700626)}
    rows = [
        [kind, hours, f"{float(ours[kind][0]):.2f}", runs, ours[kind][1], beats, ours[kind][2]]
        for kind, (hours, runs, beats) in paper.items()
    ]
    return table(
        ["Rhythm", "Hours, paper", "Ours", "Episodes, paper", "Ours", "Beats, paper", "Ours"], rows
    )


def _by_class(lab: Lab, gross: dict[str, Any]) -> str:
    lines = lab.run("afmktmpl -R afdb/RECORDS -a qrs --rhythm atr --list").splitlines()[1:]
    rows = []
    for cells, size in zip(map(str.split, lines), SIZES + SIZES_SLOW, strict=True):
        tp, tn, fn, fp = (gross["rates"][cells[0]][key] for key in COUNTS)
        se, sp = (
            f"{100 * tp / (tp + fn):.1f} of {tp + fn}",
            f"{100 * tn / (tn + fp):.1f} of {tn + fp}",
        )
        rows.append([cells[0], size, cells[1], *cells[3:], se, sp])
    heading = ["Mean RR (ms)", "Size, paper", "Ours", "CV of RR (0.24)", "CV of ΔRR (0.34)"]
    return table([*heading, "Se, of so many beats", "Sp"], rows)


def _figure_8(lab: Lab) -> str:
    def row(window: int) -> list[object]:
        roc = lab.json(f"{scores(f'-m ks -w {window}', 'afdb')} | afroc --summary")
        fixed = lab.trial("afdb", f"-m ks -w {window}")["gross"]
        best = f"{pair(roc['best'])} at {roc['best']['threshold']:.2g}"
        return [
            window,
            pair(fixed),
            f"{roc['auc']:.4f}",
            best,
            *(percent(p["sp"]) for p in roc["at"]),
        ]

    heading = ["Nseg", "Se / Sp at Pc 0.01", "AUC", "Nearest the corner", "Sp at Se 90", "95", "99"]
    return table(heading, each(row, (20, 50, 100, 200)))


def _series(lab: Lab, detecting: str, hundreds: str) -> Any:
    others = ",".join(name for name in TABLE_3 if name[0] != hundreds)
    lab.detect("mitdb", "series", detecting)
    return lab.score("mitdb", "series", f"--flutter af --exclude {others}")[0]


def _table_3(lab: Lab) -> str:
    rows = []
    for hundreds in "12":
        found = _series(lab, "-m ks", hundreds)
        paper = [TABLE_3[entry["record"][-3:]] for entry in found["records"]]
        totals = tuple(map(sum, zip(*paper, strict=True)))
        named = [(entry["record"][-3:], entry) for entry in found["records"]]
        named.append((f"**{hundreds}00 series**", found["gross"]))
        for (name, entry), theirs in zip(named, [*paper, totals], strict=True):
            pairs = {key: (count, entry[key]) for count, key in zip(theirs, COUNTS, strict=True)}
            if any(any(pairs[key]) for key in ("tp", "fn", "fp")):
                rows.append([name, *(f"{a} / {b}" for a, b in pairs.values())])
    return table(["Record", "TP", "TN", "FN", "FP"], rows)


def _guard(lab: Lab) -> str:
    rows = [["Paper, no guard", "88.2 / 87.6", "62.4", 6150, "94.4 / 97.2"]]
    for name, options in (("No guard", "-m ks"), ("`--pvc-guard`", "-m ks --pvc-guard")):
        gross, afdb = _series(lab, options, "2")["gross"], lab.trial("afdb", options)["gross"]
        rows.append([name, pair(gross), percent(gross["ppv"]), gross["fp"], pair(afdb)])
    return table(["", "200 series, Se / Sp", "PV+", "FP", "afdb, Se / Sp"], rows)


def _left_out(lab: Lab, records: list[str]) -> str:
    def fold(record: str) -> None:
        file = record.replace("/", "-") + ".tmpl"
        lab.run(f"afmktmpl -R afdb/RECORDS -a qrs --rhythm atr --exclude {record} > {file}")
        lab.run(f"afdetect -r {record} -a qrs -m ks -T {file} -o unseen")

    each(fold, records)
    return pair(lab.score("afdb", "unseen")[0]["gross"])


def section(lab: Lab) -> str:
    """The Markdown for this paper."""
    trials = dict(
        zip(TABLE_2, each(lambda options: lab.trial("afdb", options), TABLE_2), strict=True)
    )
    table_2 = table(
        ["afdetect", "Se / Sp, paper", "PV+ / PV−, paper", "Se / Sp, ours", "PV+ / PV−, ours"],
        (
            [
                f"`{options}`",
                TABLE_2[options],
                pair(found["gross"]),
                pair(found["gross"], "ppv", "npv"),
            ]
            for options, found in trials.items()
        ),
    )
    records = [entry["record"] for entry in trials["-m ks"]["records"]]
    return f"""## Tateno and Glass: ks and cv

### Table 1: afdb

{_table_1(lab)}

The released database labels more beats as AF than the paper counts, so its labels have evidently
changed since. We count intervals: one less than the beats of each record.

### Figures 3, 5 and 7: the templates, and `-m ks` on afdb, by mean RR

The paper's text says that Se and Sp both exceed 90 from 550 ms up, and that Sp is under 80 at 450
and 500 ms. It does not print the values.

{_by_class(lab, trials["-m ks"]["gross"])}

### Table 2, and the thresholds in the text

By beat on afdb. As in the paper, **the templates were built on these same records**.

{table_2}

With each record left out of its own templates, which the paper does not try, `-m ks` gives
**{_left_out(lab, records)}**. Most of the loss is in one record, 07859, of which it then finds
only half.

### Figure 8: by window

{_figure_8(lab)}

### Table 3: mitdb

`-m ks`, as paper / ours. Flutter counts as AF here, as it evidently does in the paper (record 222).
The paper scores 52 beats fewer in each record; we score the edges too. In record 203 its counts
suggest that it took flutter for non-AF; the cause of the other differences in single records is
unknown. Records with no AF, true or false, in either are left out.

{_table_3(lab)}

### The guard against PVCs

The paper reports about 6% fewer false positives in the 200 series, but gives no height or width for
the shoulder. Our rule ([methods](methods.md)) was set before any test and not tuned, so a like
effect shows no more than a like idea.

{_guard(lab)}
"""
