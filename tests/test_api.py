"""The public library."""

import numpy as np
import pytest
import wfdb

import afwfdb


def test_annotation_record_and_array_agree(sim):
    series = afwfdb.read_record("sim", "atr")
    inputs = (series, wfdb.rdann("sim", "atr"), series.seconds, series.seconds.tolist())
    first, *others = (afwfdb.detect(beats, "rdr").score for beats in inputs)
    assert all(np.array_equal(first, other) for other in others)


def test_same_results_as_the_commands(sh, sim):
    decisions = afwfdb.detect(afwfdb.read_record("sim"), min_duration=30)
    afwfdb.write_rhythm("sim.api", decisions)
    sh("afdetect -r sim --min-duration 30 -o cli; cmp sim.api sim.cli")
    for by in ("beat", "episode"):
        counts = afwfdb.score(afwfdb.read_rhythm("sim", "atr"), decisions, by=by).counts
        assert counts.items() <= sh.gross(f"afscore -r sim -a atr cli --by {by}").items()


@pytest.mark.parametrize("intervals", [[0.8, np.nan], [0.8, -1], [[0.8, 0.8]] * 2, [800, 810]])
def test_bad_arrays(intervals):
    with pytest.raises(afwfdb.AfwfdbError):
        afwfdb.detect(intervals)


def test_notes_go_to_a_listener_only(capfd):
    notes = []
    with afwfdb.listen(notes.append):
        assert afwfdb.detect([0.8] * 3).state.tolist() == [2] * 3
    assert len(afwfdb.detect([])) == 0
    assert len(notes) == 1 and capfd.readouterr() == ("", "")
