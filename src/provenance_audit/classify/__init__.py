"""Stage 5: origins become a library, a reason and a confidence."""

from provenance_audit.classify.file_facts import trace_file
from provenance_audit.classify.imports import Imported, imports_of
from provenance_audit.classify.library_api.farewells import farewells
from provenance_audit.classify.library_api.second_opinion import second_opinions
from provenance_audit.classify.ownership.naming import library_of_definition, library_of_file, public_name
from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.running.runs import CONSTRUCTORS, How, Run, Runs, functions_run_by
from provenance_audit.classify.sections import Section
from provenance_audit.classify.watching.name_check import absent_names
from provenance_audit.classify.watching.type_check import faulty_types

__all__ = [
    "CONSTRUCTORS",
    "How",
    "Imported",
    "Owner",
    "Run",
    "Runs",
    "Section",
    "Sites",
    "absent_names",
    "farewells",
    "faulty_types",
    "functions_run_by",
    "imports_of",
    "library_of_definition",
    "library_of_file",
    "public_name",
    "second_opinions",
    "trace_file",
]
