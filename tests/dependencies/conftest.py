import pytest

from provenance_audit.dependencies.joining import join
from provenance_audit.facts import FileFacts
from provenance_audit.project.discovery import discover
from provenance_audit.project.environment.choosing import find_environment
from provenance_audit.project.settings.loading import load_settings


@pytest.fixture
def joined(scratch):
    """Writes a project, and joins it as if its sources held no code."""

    def run(files):
        scratch.write({"main.py": "", **files})
        settings = load_settings(scratch.root, None)
        project = discover(scratch.root, settings, find_environment(scratch.root, scratch.env, False))
        facts = {file.path: FileFacts(file.path, script_metadata=True) for file in project.files}
        return join(project, settings.dev_groups, facts)

    return run
