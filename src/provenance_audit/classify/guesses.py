from provenance_audit.classify.verdicts import Verdict
from provenance_audit.resolve.frame import Frame


def guess(frame: Frame, ref: int, found: Verdict) -> Verdict:
    return found
