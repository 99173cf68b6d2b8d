"""A script's own `# /// script` block (PEP 723)."""

import re

from provenance_audit.dependencies.declared.manifest import MAIN
from provenance_audit.dependencies.declared.readers.pyproject import read_list
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.project import TomlFile
from provenance_audit.textfiles import UnreadableText

_BLOCK = re.compile(r"^# /// script[ \t]*\n((?:#(?! /// script)(?:[ \t].*)?\n)*)# ///[ \t]*$", re.MULTILINE)


def read_inline_script(reading: Reading, path: str) -> bool:
    """Whether the file has a block."""
    text = reading.text(path) or ""
    block = _BLOCK.search(text)
    # An odd count of triple quotes before it means that the block is an example in a string.
    if block is None or any(text.count(quotes, 0, block.start()) % 2 for quotes in ('"""', "'''")):
        return False
    manifest = reading.manifest
    manifest.lists_runtime_in(f"the script block of {path}")
    # Blanks in place of all else, so that positions in the TOML are positions in the script.
    toml = "\n" * text.count("\n", 0, block.start(1)) + re.sub(r"(?m)^#", " ", block[1])
    try:
        read_list(reading, TomlFile(path, toml), ("dependencies",), MAIN)
    except UnreadableText as error:
        manifest.cannot_read(path, error.line, f"the script block is {error.cause}")
    return True
