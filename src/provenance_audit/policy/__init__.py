"""Stage 6: the joined audit becomes findings."""

from provenance_audit.policy.accepted.base.commits import base_commit
from provenance_audit.policy.accepted.base.comparison import compare_with_base
from provenance_audit.policy.accepted.base.old_tree import project_at
from provenance_audit.policy.accepted.baseline import (
    BASELINE_FILE,
    Baseline,
    entries_before,
    load_baseline,
    render_baseline,
)
from provenance_audit.policy.accepted.baseline_writing import Run, entries_to_write
from provenance_audit.policy.assembly import Needs, assemble
from provenance_audit.policy.gate import read_gate
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.judging import Judgement, judge
from provenance_audit.policy.moves import Coverage, MoveComparison
from provenance_audit.policy.plan import Plan, built_in, make_plan
from provenance_audit.policy.plan_warnings import warnings_about
from provenance_audit.policy.quoted_lines import Place, place_of
from provenance_audit.policy.rules.file_patterns import file_test
from provenance_audit.policy.selection import Selection
from provenance_audit.policy.starter.every_library import policy_for_every_library
from provenance_audit.policy.starter.fences import PROBES, find_fences
from provenance_audit.policy.starter.few_libraries import Starter, policy_for_few_libraries

__all__ = [
    "BASELINE_FILE",
    "PROBES",
    "Audit",
    "Baseline",
    "Coverage",
    "Judgement",
    "MoveComparison",
    "Needs",
    "Place",
    "Plan",
    "Run",
    "Selection",
    "Starter",
    "assemble",
    "base_commit",
    "built_in",
    "compare_with_base",
    "entries_before",
    "entries_to_write",
    "file_test",
    "find_fences",
    "judge",
    "load_baseline",
    "make_plan",
    "place_of",
    "policy_for_every_library",
    "policy_for_few_libraries",
    "project_at",
    "read_gate",
    "render_baseline",
    "warnings_about",
]
