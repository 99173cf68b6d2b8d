"""Takes IPython's own syntax out of a cell. The Python that is left keeps its lines and columns."""

import ast
import re
import warnings

from provenance_audit.index.text.lexing import logical_line_end

# Cell magics whose body is Python.
_PYTHON_BODIES = frozenset(
    b"""
    time timeit capture prun debug python python3 pypy memit mprun px pyinstrument snakeviz ipytest
    pyspark local
    """.split()
)
_BLANK_LINES = rb"(?:[ \t]*(?:#[^\n]*)?\n)*+[ \t]*"
_CELL_MAGIC = re.compile(_BLANK_LINES + rb"%%(?:script +(?=python))?(\w+)[^\n]*\n")
# On Databricks, a single `%` gives the whole cell a language.
_LANGUAGE_MAGIC = re.compile(
    _BLANK_LINES + rb"%(sql|md|md-sandbox|sh|scala|r|fs|python|skip)(?=\s)([^\n]*)\n"
)
_REST = rb"(?:\\\n(?!\Z)|[^\n])*"
_LINE_MAGIC = re.compile(
    rb"([ \t]*)(?:[%!?,;/]" + _REST + rb"""|[\w.*](?:[\w.*()\[\]]|'\w*'|"\w*")*\?\??[ \t]*$)""", re.MULTILINE
)
# IPython runs its magics and shell aliases without their `%` too, unless the line assigns to the name.
_AUTOMAGIC_NAMES = b"""
    aimport alias alias_magic autoawait autocall automagic autoreload autosave bookmark cat cd colors conda
    config copy cp debug dhist echo edit env gui hist history ldir less lf lk ll load load_ext loadpy
    logstart lprun ls lx macro magic mamba man matplotlib memit micromamba mkdir more mv notebook page
    pastebin pdb pdef pdoc pfile pinfo pinfo2 pip precision prun psearch psource pushd pycat pylab recall
    reload_ext ren rerun reset reset_selective rm rmdir run save sc set_env store sx system tensorboard
    time timeit unalias unload_ext uv who who_ls whos xdel xmode
""".split()
_AUTOMAGIC = re.compile(
    rb"([ \t]*)(?:" + b"|".join(_AUTOMAGIC_NAMES) + rb""")[ \t]+(?![-+*/]?=)[-\w~"'$./*{]""" + _REST
)
_TARGET = rb"[\w., \t\[\]()'\"]+=[ \t]*"
_ASSIGNED_MAGIC = re.compile(rb"([ \t]*" + _TARGET + rb")[%!]" + _REST)
# The magics that run a statement, each with its options: first those that take a value.
_MEASURES = (
    rb"time\b(?:[ \t]+--no-raise-error)?",
    rb"timeit(?:[ \t]+-(?:[tcqo]*[nrpv][ \t]*\S+|[tcqo]+))*",
    rb"prun(?:[ \t]+-(?:[rq]*[DlsT][ \t]*\S+|[rq]+))*",
    rb"[lm]prun(?:[ \t]+-(?:[fmDTu][ \t]*\S+|[rsc]+))*",
    rb"memit(?:[ \t]+-(?:[rti][ \t]*\S+|[coq]+))*",
    rb"debug(?:[ \t]+(?:-b|--breakpoint)[ \t]+\S+)?",
)
_MEASURED = re.compile(
    rb"(?P<before>[ \t]*(?:" + _TARGET + rb"(?=%))?)(?P<magic>%{0,2}(?>" + b"|".join(_MEASURES) + rb")[ \t]+)"
    rb"""(?=[\w(\[{"'])(?P<keyword>(?:for|while|if|with|async|def|class)\b)?"""
)
_PROMPT = rb"(?m)^(?:>>>|\.\.\.|In \[\d+\]:| *\.{3,}:)(?: |$)"


def without_magics(cell: bytes, *, is_databricks: bool = False) -> bytes:
    if _is_foreign(cell, is_databricks):
        return blanked(cell)
    if re.match(_PROMPT, cell.lstrip(b"\n")):
        cell = re.sub(_PROMPT, b"", cell)
    parts, start = [], 0
    while start < len(cell):
        code, end = _line(cell, start)
        parts.append(code)
        start = end + 1
    code = b"".join(parts)
    # IPython accepts a cell that is indented as a whole.
    indent = re.match(rb"\n*([ \t]+)[^\s#]", code)
    return re.sub(b"(?m)^" + indent[1], b"", code) if indent else code


def blanked(cell: bytes) -> bytes:
    return b"\n" * cell.count(b"\n")


def names_python(cell: bytes) -> bool:
    """It starts with the magic that a notebook in another language needs for a cell of Python."""
    magic = _LANGUAGE_MAGIC.match(cell) or _CELL_MAGIC.match(cell)
    return magic is not None and magic[1] in (b"python", b"pyspark")


def _is_foreign(cell: bytes, is_databricks: bool) -> bool:
    start = 0
    while magic := _CELL_MAGIC.match(cell, start):
        if magic[1] not in _PYTHON_BODIES:
            return True
        start = magic.end()
    magic = _LANGUAGE_MAGIC.match(cell)
    if magic is None or magic[1] == b"python":
        return False
    # An export can lose the metadata. Elsewhere, `%sql SELECT 1` is one line of a cell of Python.
    return is_databricks or not (magic[2].strip() or _is_python(cell[magic.end() :]))


def _line(cell: bytes, start: int) -> tuple[bytes, int]:
    """The Python of the logical line that starts here, and where the line ends."""
    end = logical_line_end(cell, start)
    automagic = _AUTOMAGIC.match(cell, start)
    if automagic and _is_python(cell[start:end].lstrip()):
        return cell[start : end + 1], end
    if (measured := _MEASURED.match(cell, start)) and (automagic or b"%" in measured["magic"]):
        before, width = measured["before"], len(measured["magic"])
        # A compound statement has to start its line. Before any other, an empty one holds the indentation.
        stand_in = measured["keyword"] or (b"" if before.strip() else b"0;")
        width += len(measured["keyword"] or b"")
        return before + stand_in.ljust(width) + cell[measured.end() : end + 1], end
    if magic := automagic or _LINE_MAGIC.match(cell, start):
        return magic[1] + b"pass" + blanked(magic[0] + b"\n"), magic.end()
    if magic := _ASSIGNED_MAGIC.match(cell, start):
        return magic[1] + b"[]" + blanked(magic[0] + b"\n"), magic.end()
    return cell[start : end + 1], end


def _is_python(code: bytes) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True
