"""`fix`: declares what the audit finds imported and undeclared."""

from provenance_audit.fixing.plan import FixPlan, plan_fix, would_add

__all__ = ["FixPlan", "plan_fix", "would_add"]
