"""One answer for a launch, from all the footprints that it was tested against."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sondeval.adequacy.result import Cause


class Outcome(NamedTuple):
    """Of one footprint. ``cause`` is None if accepted; ``finding`` is a reason's code, or empty."""

    cause: Cause | None
    finding: str = ""


class Answer(NamedTuple):
    """``code`` is ``sound``, ``untested`` or a cause. Only ``reference`` has a finding."""

    code: str
    message: str
    finding: str = ""


def answer(outcomes: Sequence[Outcome], subject: str = "sonde") -> Answer:
    """A sonde is at fault only if every clear footprint shows the same fault.

    It is sound if at least half of them agree with it: the others then saw other air.
    """
    causes = Counter(outcome.cause for outcome in outcomes)
    clear = [one for one in outcomes if one.cause in (None, Cause.REFERENCE, Cause.UNEXPLAINED)]
    count, agreeing = len(clear), causes[None]
    every = {1: "the one clear footprint", 2: "both clear footprints"}.get(
        count, f"all {count} clear footprints"
    )
    if agreeing and agreeing == count:
        return Answer("sound", f"The {subject} agrees with {every}.")
    if agreeing and 2 * agreeing >= count:
        others = "the other" if count - agreeing == 1 else "the others"
        return Answer(
            "sound",
            f"The {subject} agrees with {agreeing} of {count} clear footprints, so it is sound "
            f"and {others} probably saw other air.",
        )
    if len(findings := {one.finding for one in clear}) == 1 and (finding := findings.pop()):
        message = f"The {subject} is {finding.removeprefix('reference_')} than {every}."
        return Answer(Cause.REFERENCE, message, finding)
    if clear:
        disagreeing = f"{count - agreeing} of {count} clear footprints" if agreeing else every
        message = f"The {subject} differs from {disagreeing}, but the evidence does not show why."
        return Answer(Cause.UNEXPLAINED, message)
    if causes[Cause.COVERAGE]:
        return Answer(Cause.COVERAGE, "The profile is too incomplete to be tested.")
    if causes[Cause.CLOUD]:
        return Answer(
            Cause.CLOUD, f"Cloud was in the way, so nothing is known against the {subject}."
        )
    return Answer("untested", f"No footprint could test the {subject}.")
