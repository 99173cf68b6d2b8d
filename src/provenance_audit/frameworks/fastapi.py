"""FastAPI and Starlette (https://fastapi.tiangolo.com/tutorial/dependencies/, and in Starlette's manual
"Applications", "Requests", "Middleware" and "Lifespan")."""

from provenance_audit.frameworks.kit import Framework, Question, traced
from provenance_audit.index import Ref
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Arguments, File, Frame, Origin, Origins, Through, distinct, hops, plain
from provenance_audit.resolve import values as v

MODEL = fastapi = Framework("FastAPI")

_APP = "starlette.applications.Starlette"
_REQUEST = "starlette.requests.Request"
_RESPONSE = "starlette.responses.Response"
_STATE = "starlette.datastructures.State"
_SOCKET = "starlette.websockets.WebSocket"
_MARKERS = frozenset({"fastapi.Depends", "fastapi.Security"})
_MAX_HOPS = 12


def _markers(q: Question, file: File, ref: Ref, depth: int = 0) -> list[tuple[File, Ref]]:
    """The calls of `Depends` in a default or an annotation, also behind the alias that names it."""
    node = file.nodes[ref]
    if type(node) is n.Call:
        return [(file, ref)] if _MARKERS.intersection(q.names_at(file, node.callee)) else []
    if type(node) is n.TypeAlias:
        return _markers(q, file, node.value, depth)
    if type(node) is n.Subscript:
        listed = file.nodes[node.index]
        extras = listed.items[1:] if type(listed) is n.Display else ()
        return [each for extra in extras for each in _markers(q, file, extra, depth)]
    found = []
    is_name = isinstance(node, (n.Global, n.EarlyGlobal, n.Import, n.Attribute, n.Binding)) and depth < 2
    for origin in Frame(q.world, file).evaluate(ref)[:1] if is_name else ():
        for hop in hops(origin.trail, _MAX_HOPS):
            if type(hop) is Through and type(binding := hop.file.nodes[hop.node]) is n.Binding:
                if isinstance(hop.file.nodes[binding.value], (n.Call, n.Subscript, n.TypeAlias)):
                    found += _markers(q, hop.file, binding.value, depth + 1)
    return found


@fastapi.gives
def _from_dependency(q: Question) -> Origins:
    assert q.function
    parameter, file = q.parameter, q.function.file
    for ref in filter(None, (parameter.default, parameter.annotation)):
        for home, call in _markers(q, file, ref)[-1:]:
            dependency = Arguments.of(Frame(q.world, home), call).at(0, "dependency")
            note = f"FastAPI passes what this dependency gives as `{q.name}`"
            return q.because(q.provided(dependency), home, home.call(call).start, note)
    return ()


# Where a function is also called by hand, or its default is read, the marker stands for its value.
fastapi.returns(" ".join(_MARKERS), lambda q: q.provided(q.arguments.at(0, "dependency")) or plain([v.ANY]))
fastapi.returns("Query Path Body Form File Header Cookie", "Any", module="fastapi")

_APPLICATIONS = f"fastapi.FastAPI {_APP}"


def _from_lifespan(q: Question) -> Origins:
    """The mapping that a lifespan yields is copied into the state of each request."""
    found: list[Origin] = []
    for place in q.calls(_APPLICATIONS):
        for state in q.provided(place.arguments(q.world).named("lifespan")):
            if isinstance(state.value, v.Instance):
                note = f"the lifespan of this application yields `{q.name}` as state"
                found += q.because(traced(q.world.keyed((state,), q.name)), place.file, place.offset, note)
    return distinct(found)


fastapi.describe(
    f"{_STATE} fastapi.datastructures.State",
    missing=lambda q: distinct([*q.stored(_STATE, q.name), *_from_lifespan(q)]) or plain([v.ANY]),
)


@fastapi.word("Application")
def _application(q: Question) -> Origins:
    own = [each.plain for each in q.subclasses_of("fastapi.FastAPI")]
    return plain(own) or q.answer("fastapi.FastAPI" if q.calls("fastapi.FastAPI") else _APP)


fastapi.describe(
    _APP,
    methods="add_middleware add_exception_handler add_event_handler add_route mount host on_event middleware "
    "exception_handler url_path_for __init__",
    fields={"state": _STATE},
)
_ROUTING = "get post put patch delete head options websocket api_route add_api_route include_router __init__"
fastapi.describe(
    "fastapi.FastAPI", bases=_APP, methods=f"{_ROUTING} openapi", fields={"dependency_overrides": "dict"}
)
fastapi.describe("fastapi.APIRouter", methods=_ROUTING)
fastapi.takes("fastapi.FastAPI", "lifespan", ("fastapi.FastAPI",), (), "lifespan")
fastapi.takes(_APP, "lifespan", (_APP,), (), "lifespan")

_CONNECTION = "starlette.requests.HTTPConnection"
fastapi.describe(
    _CONNECTION,
    fields={
        "app": "Application",
        "state": _STATE,
        "url base_url": "starlette.datastructures.URL",
        "headers": "starlette.datastructures.Headers",
        "query_params": "starlette.datastructures.QueryParams",
        "cookies": "dict[str, str]",
        "path_params session": "dict[str, Any]",
        "user auth": "Any",
    },
    returns={"url_for": "starlette.datastructures.URL"},
)
fastapi.describe(
    f"{_REQUEST} fastapi.Request",
    bases=_CONNECTION,
    fields={"method": "str"},
    returns={"json": "typing.Awaitable[Any]", "body": "typing.Awaitable[bytes]"},
)
fastapi.describe(
    f"{_SOCKET} fastapi.WebSocket", bases=_CONNECTION, returns={"receive_json": "typing.Awaitable[Any]"}
)
fastapi.describe("starlette.datastructures.URL", fields={"path scheme netloc hostname query": "str"})
fastapi.describe(
    "starlette.datastructures.Headers starlette.datastructures.QueryParams",
    returns={"get __getitem__": "str"},
)
fastapi.describe(
    f"{_RESPONSE} fastapi.Response", fields={"headers": "starlette.datastructures.MutableHeaders"}
)
fastapi.describe(
    "starlette.datastructures.UploadFile fastapi.UploadFile",
    fields={"file": "typing.BinaryIO", "filename content_type": "str"},
    returns={"read": "typing.Awaitable[bytes]"},
)

_AROUND = (_REQUEST, f"Callable[{_APP}, typing.Awaitable[{_RESPONSE}]]")
fastapi.decorates(f"{_APP}.middleware", "middleware", _AROUND)
fastapi.describe(
    "starlette.middleware.base.BaseHTTPMiddleware", methods="__init__", passes={"dispatch": _AROUND}
)
fastapi.decorates(f"{_APP}.exception_handler {_APP}.route", "handler", (_REQUEST,))
fastapi.takes(
    f"starlette.routing.Route {_APP}.add_route {_APP}.add_exception_handler",
    "handler",
    (_REQUEST,),
    (1,),
    "endpoint route handler",
)
fastapi.takes("starlette.routing.WebSocketRoute", "handler", (_SOCKET,), (1,), "endpoint")
fastapi.describe(
    "starlette.endpoints.HTTPEndpoint", passes={"get post put patch delete head options": (_REQUEST,)}
)
fastapi.describe(
    "starlette.testclient.TestClient fastapi.testclient.TestClient",
    methods="get post put patch delete head options request stream websocket_connect",
    fields={"app": "Application"},
)
