"""Writes the JSON Schemas that ship in the package. Run it after changing the report or the policy keys."""

import json
from pathlib import Path

from provenance_audit.models import AuditReport
from provenance_audit.policy.plan import built_in
from provenance_audit.project.settings.loading import policy_schema
from provenance_audit.reports.formats.json_report import SCHEMA_VERSION
from provenance_audit.reports.parts.wording import REASONS

FOLDER = Path(__file__).resolve().parent.parent / "src" / "provenance_audit" / "schemas"

SYMBOL_KINDS = ["import", "variable", "parameter", "attribute", "return", "decorated_by"]
STATUSES = ["declared", "transitive", "undeclared", "missing", "stdlib"]


def report():
    schema = AuditReport.model_json_schema(mode="serialization")
    fields = {name: record["properties"] for name, record in schema["$defs"].items()}
    schema["properties"]["schema_version"]["const"] = SCHEMA_VERSION
    for record in ("Call", "Symbol"):
        fields[record]["reason"]["enum"] = list(REASONS)
        fields[record]["confidence"] |= {"minimum": 0, "maximum": 1}
    fields["Symbol"]["kind"]["enum"] = SYMBOL_KINDS
    fields["Library"]["status"]["enum"] = STATUSES
    return finished(schema, "The JSON report of provenance-audit")


def policy():
    schema = policy_schema()
    # Named one by one, so that an editor completes them and marks a misspelt one.
    checks = schema["properties"]["checks"]
    level = checks["additionalProperties"]
    checks["properties"] = {name: {**level, "description": info.summary} for name, info in built_in().items()}
    checks["additionalProperties"] = False
    return finished(schema, "The policy file of provenance-audit")


def finished(schema, title):
    for record in (schema, *schema["$defs"].values()):
        for field in record["properties"].values():
            field.pop("title", None)  # pydantic's only repeats the key
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": title}


SCHEMAS = {"report.schema.json": report, "policy.schema.json": policy}

if __name__ == "__main__":
    for name, make in SCHEMAS.items():
        (FOLDER / name).write_text(json.dumps(make(), indent=2) + "\n", encoding="utf-8", newline="\n")
