"""Ghodrati and Marinello (2008): Table 1 for the two public databases."""

from eval.lab import Lab, each, pair, table

PAPER = {
    ("laplace", "mitdb"): "92 / 73",
    ("gauss", "mitdb"): "90 / 70",
    ("laplace", "afdb"): "89 / 87",
    ("gauss", "afdb"): "88 / 84",
}


def section(lab: Lab) -> str:
    """The Markdown for this paper."""

    def row(case: tuple[str, str]) -> list[str]:
        method, db = case
        found = (
            lab.trial(db, f"-m {method}{option}", "--by duration -x")["gross"]
            for option in ("", " --constraint 0")
        )
        return [method, db, PAPER[case], *(pair(gross, "se", "ppv") for gross in found)]

    return f"""## Ghodrati and Marinello: laplace and gauss

Table 1: duration Se / +P, after the first 5 minutes and without reference flutter. The paper shows
the constraint off only as curves; our last column keeps the same thresholds.

{table(["Method", "Database", "Paper", "Ours", "Ours, constraint off"], each(row, PAPER))}

The afdb rows cannot match. There the paper found and classified the beats with a proprietary
detector, while afdb's own beats are all typed N, so no ventricular beat is left out. On
mitdb our +P is higher. The paper has no rule for frames with few terms left, and does not say how
it treats flutter; either could be the cause.
"""
