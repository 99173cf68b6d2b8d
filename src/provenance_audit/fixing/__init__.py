"""`fix`: declares what the audit finds imported and undeclared."""

from provenance_audit.fixing.plan import FixPlan, plan_fix

__all__ = ["FixPlan", "plan_fix"]
