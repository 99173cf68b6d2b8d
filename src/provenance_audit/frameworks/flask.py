"""Flask and Werkzeug (https://flask.palletsprojects.com/: "The App and Request Context", and the API)."""

from provenance_audit.frameworks.kit import Framework, Question, item_of, stored_or_unknown
from provenance_audit.frameworks.web import named_request
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = flask = Framework("Flask")

APP = "flask.Flask"
_GLOBALS = "flask.ctx._AppCtxGlobals"
_RESPONSE = "flask.Response"
_STRUCTURES = "werkzeug.datastructures"


def _application(q: Question) -> Origins:
    return plain([each.plain for each in q.subclasses_of(APP)]) or q.answer(APP)


flask.stands_for("flask.current_app flask.globals.current_app", _application)
flask.stands_for("flask.g flask.globals.g", _GLOBALS)
flask.stands_for("flask.request flask.globals.request", "flask.Request")
flask.stands_for("flask.session flask.globals.session", "flask.sessions.SecureCookieSession")


def _proxied(q: Question) -> Origins:
    """A proxy of a function is its result. One of a local or a context variable is what that holds."""
    source = q.arguments.at(0, "local")
    functions = tuple([each for each in source if not isinstance(each.value, v.Instance)])
    found = q.outcome(functions) or q.world.call_method(source, "get")
    for name in q.arguments.text(1, "name"):
        found = q.world.attribute(found or source, name)
    return q.lazily(found)


flask.returns("werkzeug.local.LocalProxy", _proxied)
flask.proxy_method("werkzeug.local.LocalProxy._get_current_object", "Self")


def _by_name(q: Question) -> Origins:
    names = q.arguments.text(0, "name")
    found = [origin for name in names for origin in q.stored(_GLOBALS, name)]
    return (*found, *q.arguments.at(1, "default")) if found else plain([v.ANY])


flask.describe(_GLOBALS, returns={"get pop setdefault": _by_name}, missing=stored_or_unknown(_GLOBALS))

_REGISTERS = (
    "route get post put patch delete add_url_rule before_request after_request teardown_request errorhandler "
    "register_error_handler context_processor url_defaults url_value_preprocessor register_blueprint "
    "send_static_file open_resource __init__"
)
flask.describe(
    APP,
    methods=f"{_REGISTERS} run teardown_appcontext template_filter template_global template_test "
    "add_template_filter add_template_global shell_context_processor app_context request_context "
    "test_request_context wsgi_app make_response handle_exception handle_user_exception "
    "full_dispatch_request ensure_sync url_for open_instance_resource create_jinja_environment",
    fields={
        "config": "flask.Config",
        "logger": "logging.Logger",
        "extensions": "flask.Config",
        "jinja_env": "jinja2.Environment",
        "url_map": "werkzeug.routing.Map",
        "json": "flask.json.provider.DefaultJSONProvider",
        "cli": "flask.cli.AppGroup",
        "blueprints": "dict[str, flask.Blueprint]",
        "view_functions": "dict",
        "name root_path instance_path static_folder import_name": "str",
    },
    returns={
        "test_client": "flask.testing.FlaskClient",
        "test_cli_runner": "flask.testing.FlaskCliRunner",
    },
    missing=stored_or_unknown(APP),
)
flask.describe(
    "flask.Blueprint",
    methods=f"{_REGISTERS} before_app_request after_app_request app_errorhandler app_template_filter "
    "app_context_processor record record_once",
    fields={"cli": "flask.cli.AppGroup"},
)
flask.decorates(
    "Flask.after_request Blueprint.after_request Blueprint.after_app_request after_this_request",
    "hook",
    (_RESPONSE,),
    module="flask",
)
flask.takes("flask.Flask.after_request flask.Blueprint.after_request", "hook", (_RESPONSE,), (0,))
flask.describe(
    "flask.Config",
    methods="from_object from_pyfile from_envvar from_mapping from_file from_prefixed_env get_namespace",
    returns={"get __getitem__": item_of("flask.Config")},
)
flask.describe("flask.views.View flask.views.MethodView", methods="as_view dispatch_request")
flask.describe("flask.sessions.SecureCookieSession", returns={"get pop setdefault __getitem__": "Any"})

_SUBMITTED = {
    "args form cookies": f"{_STRUCTURES}.ImmutableMultiDict[str, str]",
    "values": f"{_STRUCTURES}.CombinedMultiDict[str, str]",
    "files": f"{_STRUCTURES}.ImmutableMultiDict[str, {_STRUCTURES}.FileStorage]",
}
flask.describe(
    "flask.Request",
    methods="close on_json_loading_failed",
    fields={
        **_SUBMITTED,
        "headers": f"{_STRUCTURES}.EnvironHeaders",
        "accept_languages": f"{_STRUCTURES}.LanguageAccept",
        "accept_mimetypes": f"{_STRUCTURES}.MIMEAccept",
        "authorization": f"{_STRUCTURES}.Authorization",
        "method path full_path url base_url url_root host host_url scheme script_root endpoint blueprint "
        "remote_addr referrer mimetype content_type": "str",
        "data query_string": "bytes",
        "view_args environ": "dict[str, Any]",
        "json": "Any",
    },
    returns={"get_json": "Any", "get_data": "bytes"},
    missing=stored_or_unknown("flask.Request"),
)
# Flask's request is Werkzeug's, which an application can also use alone.
flask.describe("werkzeug.Request", fields=_SUBMITTED)
flask.recognises(" ".join(_SUBMITTED), named_request("werkzeug.Request", "flask", "werkzeug"))


@flask.word("Entry")
def _entry(q: Question) -> Origins:
    """`type=int` converts it."""
    converted = q.instances(values_of(q.arguments.named("type")))
    return plain(converted or q.carried(1))


flask.describe(
    f"{_STRUCTURES}.MultiDict {_STRUCTURES}.ImmutableMultiDict {_STRUCTURES}.CombinedMultiDict",
    returns={"get __getitem__": "Entry", "getlist": "list[Entry]", "to_dict": "dict[str, Entry]"},
)
flask.describe(f"{_STRUCTURES}.Headers {_STRUCTURES}.EnvironHeaders", returns={"get __getitem__": "str"})
flask.describe(f"{_STRUCTURES}.FileStorage", fields={"filename content_type mimetype": "str"})
flask.describe(
    f"{_RESPONSE} werkzeug.wrappers.Response werkzeug.test.TestResponse",
    methods="set_cookie delete_cookie set_data set_etag make_conditional get_data",
    fields={
        "headers": f"{_STRUCTURES}.Headers",
        "data": "bytes",
        "text location mimetype status": "str",
        "json": "Any",
    },
    returns={"get_json": "Any"},
)
flask.returns("jsonify make_response send_file send_from_directory", _RESPONSE, module="flask")
flask.returns("flask.redirect", "werkzeug.wrappers.Response")
flask.returns("render_template render_template_string url_for", "str", module="flask")
flask.describe(
    "flask.testing.FlaskClient",
    methods="session_transaction set_cookie delete_cookie get_cookie",
    returns={"open get post put patch delete head options": "werkzeug.test.TestResponse"},
)
flask.describe("flask.testing.FlaskCliRunner", returns={"invoke": "click.testing.Result"})
