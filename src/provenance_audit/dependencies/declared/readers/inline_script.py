"""A script's own `# /// script` block (PEP 723)."""

import re

from provenance_audit.dependencies.declared.manifest import MAIN, DependencyList, Form
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.toml_lists import read_list
from provenance_audit.project import TomlFile
from provenance_audit.textfiles import UnreadableText

_BLOCK = re.compile(r"^# /// script[ \t]*\n((?:#(?! /// script)(?:[ \t].*)?\n)*)# ///[ \t]*$", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(
    r"""('''|\"\"\")(?:\\.|[^\\])*?\1|(['"])(?:\\.|[^\\\n])*?\2|#[^\n]*""", re.DOTALL
)


def find_script_block(text: str) -> re.Match[str] | None:
    """Its first group is the TOML, as comments. A block inside a string is only an example."""
    for token in _STRING_OR_COMMENT.finditer(text):
        if token[0].startswith("# /// script") and (block := _BLOCK.match(text, token.start())):
            return block
    return None


def read_inline_script(reading: Reading, path: str) -> bool:
    """Whether the file has a block."""
    text = reading.text(path) or ""
    block = find_script_block(text)
    if block is None:
        return False
    manifest = reading.manifest
    manifest.lists_runtime_in(f"the script block of {path}")
    # Blanks in place of all else, so that positions in the TOML are positions in the script.
    toml = "\n" * text.count("\n", 0, block.start(1)) + re.sub(r"(?m)^#", " ", block[1])
    try:
        read_list(reading, TomlFile(path, toml), ("dependencies",), MAIN)
    except UnreadableText as error:
        manifest.cannot_read(path, error.line, f"the script block is {error.cause}")
    manifest.lists = [DependencyList(path, Form.SCRIPT, MAIN, ("dependencies",))]
    return True
