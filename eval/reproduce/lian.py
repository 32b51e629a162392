"""Lian, Wang and Muessig (2011): the three window sizes on four databases."""

from eval.lab import BEATS, RHYTHMS, Lab, each, pair, scores, table

PAPER = {
    32: ("94.4 / 92.6", 0.978, 23),
    64: ("95.8 / 94.3", 0.986, 40),
    128: ("95.9 / 95.4", 0.989, 65),
}


def _row(lab: Lab, window: int) -> list[object]:
    detecting, scoring = f"-m rdr -w {window}", f"--by window -w {window}"
    for db in BEATS:
        lab.detect(db, f"rdr{window}", detecting)
        names = f"-R {db}/RECORDS -a {RHYTHMS[db]} rdr{window} -b {BEATS[db]}"
        lab.run(f"afscore {names} {scoring} --json > rdr{window}-{db}.json")
    gross = lab.json(f"afscore --sum rdr{window}-*.json")["tests"][0]["gross"]
    roc = lab.json(f"{scores(detecting, *BEATS)} | afroc {scoring} --summary")
    accuracy, auc, threshold = PAPER[window]
    best = f"{roc['best']['threshold']:g} ({pair(roc['best'])})"
    return [window, accuracy, pair(gross), auc, f"{roc['auc']:.3f}", threshold, best]


def section(lab: Lab) -> str:
    """The Markdown for this paper."""
    heading = [
        "Window",
        "Se / Sp, paper",
        "Ours",
        "AUC, paper",
        "Ours",
        "Best threshold, paper",
        "Ours",
    ]
    return f"""## Lian, Wang and Muessig: rdr

By window, labelled by majority, on afdb, mitdb, nsrdb and nsr2db together. Se and Sp are at the
paper's thresholds, which it chose on these same databases.

{table(heading, each(lambda window: _row(lab, window), PAPER))}

The paper does not say where its grid starts, and that alone shifts a few points between Se and Sp.
"""
