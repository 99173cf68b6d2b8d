"""What tracing says about one file. Plain records, so that they cross processes and cache as data."""

from typing import TYPE_CHECKING, NamedTuple

from provenance_audit.locations import Span, Step
from provenance_audit.project import Project

if TYPE_CHECKING:
    from provenance_audit.listings import Listing

LOCAL = "local"
PYTHON = "python"
UNKNOWN = "unknown"

GUESS = "GUESS"  # the `reason` of a call whose owner no trace reached
UNSETTLED = ("UNRESOLVED", GUESS)
_FILES_TO_GUESS = 10


def can_guess(project: Project) -> bool:
    """A guess eliminates candidates, which means little where the project has hardly any."""
    return len(project.files) >= _FILES_TO_GUESS


class Request(NamedTuple):
    """What a run needs, so that no other work is done. Part of the cache key."""

    # Dotted names that rules forbid or except (`httpx`, `pathlib.Path.unlink`, `eval`), sorted.
    names: tuple[str, ...] = ()
    third_party: bool = False  # also list every use of a third-party library
    all_calls: bool = False  # fill `calls`
    unknown_calls: bool = False  # fill `calls` with at least those whose owner is unknown or guessed
    library_calls: bool = False  # fill `calls` with at least those of libraries
    symbols: bool = False  # fill `symbols`
    call_graph: bool = False  # fill `edges`
    api_uses: bool = False  # fill `api_uses`
    listings: tuple["Listing", ...] = ()  # write these, and fill `shelved`

    def wants_call(self, top_library: str, reason: str) -> bool:
        return (
            self.all_calls
            or (self.unknown_calls and reason in UNSETTLED)
            or (self.library_calls and top_library not in (LOCAL, PYTHON, UNKNOWN))
        )


class Absence(NamedTuple):
    """Of a name that a rule gives and that is nowhere to be found."""

    near: str  # the nearest name that exists, or ""
    is_certain: bool  # what would hold it can be read in full


class Call(NamedTuple):
    span: Span
    expression: str
    scope: str
    top_library: str
    defined_in: str
    symbol: str | None
    reason: str
    confidence: float
    alternatives: tuple[str, ...]
    chain: tuple[Step, ...]
    complete: bool
    diagnostics: tuple[str, ...]
    decorated_by: tuple[str, ...]
    library_file: str | None  # see `Use.library_file`


class Use(NamedTuple):
    """A use that a rule could forbid. A call with several origins gives one for each.

    Calls of callback parameters are never here, and neither is a guess. The project's own code is
    here only where a rule names it.
    """

    kind: str  # "import", "call", "reference", "annotation", "write" or "read"
    span: Span  # the call, the reference, or the imported name with its `as`
    statement: Span  # where an ignore comment counts: the whole import, call or reference
    expression: str
    scope: str
    library: str  # a `top_library`: `local`, `python`, a stdlib name or a third-party one
    third_party: bool
    symbol: str
    # The absolute path of an installed file of `library`, the one nearest to the name used.
    # None for the stdlib and for what is not installed.
    library_file: str | None
    matches: tuple[str, ...]  # those of `Request.names` that cover it
    assumed: bool  # rests on the 0.6 tier
    type_checking: bool  # an annotation, or an import under TYPE_CHECKING
    # Calls and references of one chain, `httpx.get(u).json()`, share this number within a file.
    group: int
    chain: tuple[Step, ...]
    # Those of `matches` that can excuse it but not forbid it, such as the module that it stands in.
    spared: tuple[str, ...] = ()

    @property
    def forbiddable(self) -> list[str]:
        return [name for name in self.matches if name not in self.spared]


class Undecided(NamedTuple):
    """A call of a method whose owner is unknown or guessed, and which something that a rule names has."""

    span: Span
    expression: str
    scope: str
    method: str
    matches: tuple[str, ...]  # those of `Request.names` that have such a method
    libraries: tuple[str, ...]  # with `Request.third_party`, the project's libraries that have one
    group: int  # as `Use.group`
    why: str  # the trace stopped
    remedy: str  # what would settle it
    chain: tuple[Step, ...]


class Import(NamedTuple):
    """One imported name, as written or by a constant `import_module`."""

    span: Span
    statement: Span
    # The deepest module named, absolute: `jaraco.functools` for `from jaraco import functools`.
    module: str
    library: str  # its `top_library`; the top name when it is missing
    found: str  # "project", "stdlib", "installed" or "missing"
    file: str | None  # project: relative to the root; installed: absolute, and never a stub package's
    # "" or what makes it optional: "try", "version", "platform", "type-checking".
    guard: str
    at_import_time: bool  # runs when the module is imported: not inside a function
    dynamic: bool


class Usage(NamedTuple):
    """How often a file calls one symbol. Covers every call, with `local` and `unknown` as one row each."""

    library: str
    symbol: str | None
    library_file: str | None
    calls: int


class ApiProblem(NamedTuple):
    kind: str  # "missing", "arguments" or "deprecated"
    span: Span
    statement: Span
    scope: str
    library: str
    symbol: str
    library_file: str | None
    detail: str  # the deprecation's own message, or the nearest name that exists (may be "")
    chain: tuple[Step, ...]
    fault: str = ""  # of the arguments: "takes no argument `proxies`"
    advice: str = ""  # what the library says as it refuses
    keyword: str = ""  # the argument that is at fault, if one is


# The standing of an `ApiUse`.
FOUND = "found"  # the library has the name, or takes the arguments
REFUSED = "refused"  # it provably does not
DOUBTED = "doubted"  # its code does not show that it does

UNCHECKED = "unchecked"


# Its `guard`.
MEANT = "meant"  # the code tests for this very problem
BROAD = "broad"  # `except Exception`, or a flag that may be about anything


class ApiQuestion(NamedTuple):
    """A use of a member, in words that another version can answer."""

    class_names: tuple[str, ...]  # the public one, and that of its definition
    name: str
    shape: tuple[int, tuple[str, ...], bool, bool] | None  # of a call's arguments


class ApiUse(NamedTuple):
    """What the installed version says to one name, or to the arguments of one call."""

    kind: str  # "missing" or "arguments": the problem that it would be
    span: Span
    name: str  # "" for arguments
    symbol: str
    library_file: str | None
    standing: str
    # The ways in which the library could serve the use without showing it. They are only ever compared:
    # a way that was also open in a version that spelled the name out does not explain why the name is gone.
    doubts: tuple[str, ...]
    problem: ApiProblem | None  # if it is refused or doubted, or has a question
    guard: str = ""  # what excuses the problem
    question: ApiQuestion | None = None


class Edge(NamedTuple):
    """A call of project code, between handles such as `shop.gateway.Gateway.fetch`."""

    scope: str  # the caller
    span: Span
    expression: str
    callee: str  # the function that runs: for a class, its `__init__`
    callee_path: str
    body: Span | None = None  # the callee's, if it shares its name: a lambda, a property's setter
    through: str = ""  # the file of the function that is handed the callee and calls it


class Symbol(NamedTuple):
    name: str
    kind: str
    span: Span
    scope: str
    top_library: str
    reason: str
    confidence: float
    chain: tuple[Step, ...]


class Comment(NamedTuple):
    """A real comment that holds `provenance:`, from its `#` to the end of the line."""

    span: Span
    text: str


class Problem(NamedTuple):
    """Why a file, or a part of it, could not be read."""

    span: Span
    message: str


class Shelved(NamedTuple):
    """Where a file's listings are kept."""

    entries: tuple[str, ...]  # of the cache, one for each listing
    place: int  # among the files of each entry
    quoted: dict[str, dict[int, int]]  # by the path of another file, the line for each blank
    held: tuple[bytes, ...] = ()  # in place of entries that cannot be written, what they would hold


class FileFacts(NamedTuple):
    path: str
    problems: tuple[Problem, ...] = ()
    comments: tuple[Comment, ...] = ()
    imports: tuple[Import, ...] = ()
    uses: tuple[Use, ...] = ()
    undecided: tuple[Undecided, ...] = ()
    usage: tuple[Usage, ...] = ()
    api_problems: tuple[ApiProblem, ...] = ()
    api_uses: tuple[ApiUse, ...] = ()
    # First identifiers of strings that look like a module path or a URL scheme:
    # "rest_framework", "corsheaders.middleware.X", "postgresql+asyncpg://" (both words).
    named_in_strings: tuple[str, ...] = ()
    constants: tuple[str, ...] = ()  # the names in capitals that a line starts with
    script_metadata: bool = False  # the file has a `# /// script` line
    cell_text: str = ""  # a notebook's code cells with their magics, so that no later stage reads its outputs
    calls: tuple[Call, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    edges: tuple[Edge, ...] = ()
    shelved: Shelved | None = None
