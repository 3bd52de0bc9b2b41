from benchmarks.soak import soak


def test_a_short_soak_loses_doubles_and_changes_nothing(tmp_path):
    tally = soak(tmp_path, jobs=30, kills=5, seed=1)
    assert (tally["unchanged"], tally["doubled"]) == (30, 0)
