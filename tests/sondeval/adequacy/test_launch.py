import pytest

from sondeval import Cause
from sondeval.adequacy.launch import Outcome, answer

OUTCOMES = {
    "A": Outcome(None),
    "D": Outcome(Cause.REFERENCE, "reference_drier"),
    "W": Outcome(Cause.REFERENCE, "reference_warmer"),
    "U": Outcome(Cause.UNEXPLAINED),
    "C": Outcome(Cause.CLOUD),
    "I": Outcome(Cause.COVERAGE),
    "S": Outcome(Cause.SPECTRUM),
}


@pytest.mark.parametrize(
    ("footprints", "code", "words"),
    [
        ("DAA", "sound", "2 of 3 clear footprints, so it is sound and the other"),
        ("ACC", "sound", "the one clear footprint"),
        ("DDC", "reference", "drier than both clear footprints"),
        ("DW", "unexplained", "both clear"),
        ("DDU", "unexplained", "all 3 clear"),
        ("DDDA", "unexplained", "3 of 4"),
        ("CCS", "cloud", "nothing is known against"),
        ("II", "coverage", "incomplete"),
        ("S", "untested", "No footprint"),
    ],
)
def test_footprints_are_used_together(footprints, code, words):
    found = answer([OUTCOMES[letter] for letter in footprints])
    assert (found.code, bool(found.finding)) == (code, code == "reference")
    assert words in found.message
