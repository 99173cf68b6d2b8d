"""Pyramid and WebOb (https://docs.pylonsproject.org/projects/pyramid/: "Views", and the API)."""

from provenance_audit.frameworks.kit import Framework, Question, stored_or_unknown
from provenance_audit.frameworks.web import named_request
from provenance_audit.resolve import Origins

MODEL = pyramid = Framework("Pyramid")

_REQUEST = "pyramid.request.Request"
_RESPONSE = "pyramid.response.Response"
_CONFIGURATOR = "pyramid.config.Configurator"
_MULTI_DICT = "webob.multidict.MultiDict"
_URLS = "route_url route_path current_route_url resource_url static_url"

pyramid.describe(
    _REQUEST,
    methods="has_permission add_response_callback add_finished_callback",
    fields={
        "GET POST params": _MULTI_DICT,
        "headers": "webob.headers.EnvironHeaders",
        "matchdict": "dict[str, Any]",
        "registry": "pyramid.registry.Registry",
        "response": _RESPONSE,
        "json json_body context": "Any",
    },
    returns={_URLS: "str"},
    missing=stored_or_unknown(_REQUEST),
)
pyramid.describe(_MULTI_DICT, returns={"get getone __getitem__": "Any", "getall": "list", "mixed": "dict"})
pyramid.describe(_RESPONSE, methods="set_cookie delete_cookie")
pyramid.describe(
    _CONFIGURATOR, fields={"registry": "pyramid.registry.Registry"}, returns={"get_settings": "dict"}
)
pyramid.recognises(
    f"{_URLS} has_permission matchdict registry params GET POST", named_request(_REQUEST, "pyramid")
)


def _to_view(q: Question) -> Origins:
    """A view takes the request, with or without the context before it."""
    return q.answer(_REQUEST) if q.name == "request" else ()


pyramid.decorates(
    "view_config notfound_view_config forbidden_view_config exception_view_config",
    "view",
    _to_view,
    module="pyramid.view",
)
pyramid.takes(f"{_CONFIGURATOR}.add_view", "view", _to_view, (0,), "view")
pyramid.takes(f"{_CONFIGURATOR}.add_request_method", "request method", (_REQUEST,), (0,), "callable")


@pyramid.gives
def _to_includeme(q: Question) -> Origins:
    assert q.function
    file, scope = q.function.file, q.function.scope
    if q.position or scope.parent or scope.name != "includeme" or not q.world.any_with("imported", "pyramid"):
        return ()
    note = "Pyramid passes its configurator to the `includeme` of a module that is included"
    return q.because(q.answer(_CONFIGURATOR), file, scope.offset, note)
