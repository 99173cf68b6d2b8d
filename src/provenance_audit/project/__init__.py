"""Stage 1: a root becomes settings, source files, module names and a search path."""

from provenance_audit.project.discovery import discover
from provenance_audit.project.environment.choosing import environment_of_wheels, find_environment
from provenance_audit.project.environment.site_files import read_pth_file, required_lines
from provenance_audit.project.git import GitError, run_git
from provenance_audit.project.listing import FOLDER, Entry, list_modules
from provenance_audit.project.path_patterns import PathPatterns
from provenance_audit.project.paths import folders_above, inside_folder, name_of, parent_of
from provenance_audit.project.root import POLICY_FILE, find_repository, find_root
from provenance_audit.project.settings.loading import IgnoreEntry, Rule, Settings, load_settings
from provenance_audit.project.settings.policy_keys import POLICY_VERSION
from provenance_audit.project.structure import Environment, Project, SourceFile
from provenance_audit.project.tomlfile import Keys, TomlFile
from provenance_audit.project.tree.roles import (
    is_test_data,
    is_test_folder,
    is_unshipped_folder,
    is_vendored,
    may_be_test_sample,
)
from provenance_audit.project.tree.source_roots import distribution_name, read_pyproject
from provenance_audit.project.tree.walk import OTHER_CODE_SUFFIXES, left_out_sources, may_be_read

__all__ = [
    "FOLDER",
    "OTHER_CODE_SUFFIXES",
    "POLICY_FILE",
    "POLICY_VERSION",
    "Entry",
    "Environment",
    "GitError",
    "IgnoreEntry",
    "Keys",
    "PathPatterns",
    "Project",
    "Rule",
    "Settings",
    "SourceFile",
    "TomlFile",
    "discover",
    "distribution_name",
    "environment_of_wheels",
    "find_environment",
    "find_repository",
    "find_root",
    "folders_above",
    "inside_folder",
    "is_test_data",
    "is_test_folder",
    "is_unshipped_folder",
    "is_vendored",
    "left_out_sources",
    "list_modules",
    "load_settings",
    "may_be_read",
    "may_be_test_sample",
    "name_of",
    "parent_of",
    "read_pth_file",
    "read_pyproject",
    "required_lines",
    "run_git",
]
