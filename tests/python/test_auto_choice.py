"""A quick part of the study in benchmarks/auto_choice.py."""
import pathlib
import sys

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "benchmarks"))
import auto_choice  # noqa: E402


def test_auto_is_near_the_best_method_and_all_errors_hold():
    outcomes = [outcome for _, outcome in auto_choice.study(range(15), nodes=9, jumps=(100, 2e4), seconds=0)]
    # In one problem survival underflows, and no method has the distribution given survival.
    assert sum(outcome.ratio > 0 for outcome in outcomes) >= 14
    assert max(outcome.ratio for outcome in outcomes) <= 4
    assert 0 < max(outcome.error_share for outcome in outcomes) <= 1
