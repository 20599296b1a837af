from tests.support import ROOT


def test_make_quick_keeps_some_tests_of_every_package():
    tests = ROOT / "tests"
    slow = {tests / line for line in (tests / "slow.txt").read_text("utf-8").splitlines()}
    files = set(tests.glob("*/test_*.py"))
    assert {each.parent for each in files - slow} == {each.parent for each in files}
