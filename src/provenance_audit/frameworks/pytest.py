"""The fixtures of pytest and its usual plugins (https://docs.pytest.org/: "Fixtures reference")."""

import re

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Origin, Origins, distinct, plain, values_of
from provenance_audit.resolve import values as v

MODEL = pytest = Framework("pytest")

_FIXTURE = ("pytest.fixture", "_pytest.fixtures.fixture", "pytest_asyncio.fixture")
# The first argument of `parametrize`: one string, or a list or a tuple of them.
_NAMES = re.compile(r"""\(\s*([(\[][^)\]]*|"[^"]*|'[^']*)""")
_BUILT_IN = {
    "tmp_path": "pathlib.Path",
    "tmp_path_factory": "pytest.TempPathFactory",
    "tmpdir_factory": "pytest.TempdirFactory",
    "monkeypatch": "pytest.MonkeyPatch",
    "request": "pytest.FixtureRequest",
    "pytestconfig": "pytest.Config",
    "cache": "pytest.Cache",
    "caplog": "pytest.LogCaptureFixture",
    "recwarn": "pytest.WarningsRecorder",
    "pytester": "pytest.Pytester",
    **dict.fromkeys(("capsys", "capfd"), "pytest.CaptureFixture[str]"),
    **dict.fromkeys(("capsysbinary", "capfdbinary"), "pytest.CaptureFixture[bytes]"),
    "mocker": "pytest_mock.MockerFixture",
}
# pytest-django's, which count where the project has a Django site.
_FOR_DJANGO = {
    "client": "django.test.Client",
    "admin_client": "django.test.Client",
    "async_client": "django.test.AsyncClient",
    "rf": "django.test.RequestFactory",
    "admin_user": "User",
    "django_user_model": "type[User]",
}


def _fixture_name(q: Question, function: v.Function) -> str:
    for place in q.decorators(function):
        if place.name in _FIXTURE:
            return "".join(place.arguments(q.world).text(1, "name")[:1]) or function.scope.name
    return ""


def _defined_in(q: Question, file: File, name: str) -> list[v.Function]:
    """A module's fixture of that name: its own, one that it imports, or one that `name=` renames."""
    q.world.note(file, name)
    q.world.note_uses(file, "fixture")
    is_bound = name in file.scopes[0].names or file.index.stars
    candidates = list(values_of(q.world.global_name(file, name))) if is_bound else []
    for number in file.index.decorated.get("fixture", ()):
        call = file.nodes[file.scopes[number].decorators[0]]
        if not file.scopes[number].parent and type(call) is n.Call and "name" in dict(call.keywords):
            candidates.append(q.world.make(v.Function, file, number, None))
    return [each for each in candidates if isinstance(each, v.Function) and _fixture_name(q, each) == name]


def _visible(q: Question, asker: v.Function) -> Origins:
    """The nearest fixture of the name: in the class, the module, a `conftest.py` above, or a plugin."""
    world, file = q.world, asker.file
    if q.holder is not v.NONE:
        for each in world.order(q.class_at(file, asker.scope.parent)):
            if isinstance(each, v.Class) and q.name in each.scope.names:
                method = q.about(each).own(q.name)[:1]
                function = method[0].value if method else None
                if isinstance(function, v.Function) and function is not asker and _fixture_name(q, function):
                    return plain([world.make(v.Method, function, q.holder, each, q.holder)])
    providers = [each for each in world.files_with("decorators", "fixture") if each is not file]
    conftests = [
        each
        for each in q.files_named("conftest")
        if file.shown.startswith(each.shown.removesuffix("conftest.py"))
    ]
    plugins = [
        each for each in providers if not each.shown.rpartition("/")[2].startswith(("test_", "conftest"))
    ]
    for home in (file, *sorted(conftests, key=lambda each: -len(each.shown)), *plugins):
        if found := [each for each in _defined_in(q, home, q.name) if each is not asker]:
            return plain(found)
    return ()


def _parametrized(q: Question, function: v.Function) -> bool:
    """A name that `parametrize` gives values to is no fixture."""
    file = function.file
    decorators = (*function.scope.decorators, *file.scopes[function.scope.parent].decorators)
    for call in [node for ref in decorators if type(node := file.nodes[ref]) is n.Call and node.arguments]:
        callee = file.nodes[call.callee]
        if (
            type(callee) is n.Attribute
            and callee.name == "parametrize"
            and "indirect" not in dict(call.keywords)
        ):
            names = file.index.text[call.callee_end : call.end].decode("utf-8", "replace")
            if q.name in re.findall(r"\w+", "".join(_NAMES.findall(names)[:1])):
                return True
    return False


@pytest.gives
def _from_fixture(q: Question) -> Origins:
    function = q.function
    assert function
    file, scope = function.file, function.scope
    if file.scopes[scope.parent].kind == FUNCTION_SCOPE or q.parameter.default:
        return ()
    is_test = file.is_test and scope.name.startswith("test")
    if not (is_test or (scope.decorators and _fixture_name(q, function))) or _parametrized(q, function):
        return ()
    found: list[Origin] = []
    for fixture in _visible(q, function):
        source = fixture.value.function if isinstance(fixture.value, v.Method) else fixture.value
        assert isinstance(source, v.Function)
        note = f"pytest passes what this fixture gives as `{q.name}`"
        found += q.because(q.provided((fixture,)) or plain([v.NONE]), source.file, source.scope.offset, note)
    if found:
        return distinct(found)
    has_site = q.name in _FOR_DJANGO and q.world.any_with("constants", "INSTALLED_APPS")
    given = q.answer(_FOR_DJANGO[q.name] if has_site else _BUILT_IN.get(q.name, ""))
    return q.because(given, file, q.parameter.offset, f"pytest passes its fixture `{q.name}`")


pytest.describe("pytest.TempPathFactory", returns={"mktemp getbasetemp": "pathlib.Path"})
pytest.describe("pytest.FixtureRequest", fields={"param": "Any"}, returns={"getfixturevalue": "Any"})
pytest.describe("pytest.LogCaptureFixture", fields={"text": "str", "records": "list[logging.LogRecord]"})
