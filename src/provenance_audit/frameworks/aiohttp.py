"""aiohttp's server: handlers and application keys.

See https://docs.aiohttp.org/: "Web Server Quickstart", and "Data Sharing" under "Web Server Advanced".
"""

from provenance_audit.frameworks.kit import Answer, Framework, Question, item_of, traced
from provenance_audit.frameworks.kit.registrations import appendings
from provenance_audit.resolve import Origins, plain, values_of

MODEL = aiohttp = Framework("aiohttp")

_APP = "aiohttp.web.Application"
_REQUEST = "aiohttp.web.Request"
_KEY = "aiohttp.web.AppKey"
_VERBS = "get post put patch delete head options"


def _shared(holder: str) -> dict[str, Answer]:
    def read(q: Question) -> Origins:
        """A typed key says what it holds. Any other holds what is stored under it."""
        keys = tuple([each for each in q.arguments.at(0) if q.is_a(each.value, _KEY)])
        return traced(plain(q.held_by(keys))) or item_of(holder)(q)

    return {"get __getitem__": read}


aiohttp.describe(f"{_KEY} aiohttp.helpers.AppKey")
aiohttp.returns(
    f"{_KEY} aiohttp.helpers.AppKey",
    lambda q: plain(
        q.instances(
            (q.holder,),
            tuple([one for each in values_of(q.arguments.at(1, "t")) for one in q.world.described_by(each)]),
        )
    ),
)
aiohttp.describe(
    f"{_APP} aiohttp.web_app.Application",
    methods="add_routes add_subapp",
    fields={"router": "aiohttp.web.UrlDispatcher"},
    returns=_shared(_APP),
)
aiohttp.describe(
    f"{_REQUEST} aiohttp.web_request.Request",
    fields={"app config_dict": _APP},
    returns={**_shared(_REQUEST), "json": "typing.Awaitable[Any]", "text": "typing.Awaitable[str]"},
)
aiohttp.describe("aiohttp.web.View aiohttp.web_urldispatcher.View", fields={"request": _REQUEST})
aiohttp.describe("aiohttp.web.UrlDispatcher aiohttp.web_urldispatcher.UrlDispatcher")
aiohttp.describe("aiohttp.web.RouteTableDef aiohttp.web_routedef.RouteTableDef")

aiohttp.decorates(f"{_VERBS} route", "handler", (_REQUEST,), module="aiohttp.web.RouteTableDef")
aiohttp.decorates("aiohttp.web.middleware aiohttp.web_middlewares.middleware", "middleware", (_REQUEST,))
for _module in ("aiohttp.web", "aiohttp.web_routedef"):
    aiohttp.takes(f"{_VERBS} route", "handler", (_REQUEST,), (1, 2), "handler", module=_module)
aiohttp.takes(
    " ".join([f"add_{verb}" for verb in (*_VERBS.split(), "route")]),
    "handler",
    (_REQUEST,),
    (1, 2),
    "handler",
    module="aiohttp.web.UrlDispatcher",
)

_SIGNALS = frozenset({"on_startup", "on_shutdown", "on_cleanup", "cleanup_ctx"})


@aiohttp.gives
def _to_signal_handler(q: Question) -> Origins:
    """`app.on_startup.append(handler)` has the handler called with the application."""
    assert q.function
    for place, owner, signal in appendings(q.world, q.function, _SIGNALS) if q.position == 0 else ():
        if any([q.is_a(each, _APP) for each in owner]):
            note = f"aiohttp passes the application to what is in `{signal}`"
            return q.because(q.answer(_APP), place.file, place.offset, note)
    return ()
