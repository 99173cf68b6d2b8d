"""Flask-Login: `current_user` is what the application's loader returns ("How it Works" in its manual)."""

from provenance_audit.frameworks.kit import Framework, Question, traced
from provenance_audit.resolve import Origin, Origins, distinct, plain
from provenance_audit.resolve import values as v

MODEL = login = Framework("Flask-Login")

_LOADERS = "flask_login.LoginManager.user_loader flask_login.LoginManager.request_loader"


def _current_user(q: Question) -> Origins:
    loaders = [plain([each]) for each in q.decorated_with(_LOADERS)]
    loaders += [place.arguments(q.world).at(0, "callback") for place in q.calls(_LOADERS)]
    found: list[Origin] = []
    for loader in [origin for each in loaders for origin in each]:
        if isinstance(function := loader.value, v.Function):
            note = "Flask-Login's `current_user` is what this loader returns"
            found += q.because(traced(q.outcome((loader,))), function.file, function.scope.offset, note)
    # Where the loader cannot be followed, the users are still the classes that are made to be users.
    return distinct(found) or plain(
        [each.plain for each in q.subclasses_of("flask_login.UserMixin")] or [v.UNTRACED]
    )


login.stands_for("flask_login.current_user flask_login.utils.current_user", _current_user)
login.describe(
    "flask_login.LoginManager",
    methods="user_loader request_loader unauthorized_handler init_app unauthorized",
)
login.describe("flask_login.UserMixin", returns={"get_id": "str"})
login.decorates("flask_login.LoginManager.request_loader", "loader", ("flask.Request",))
login.takes("flask_login.LoginManager.request_loader", "loader", ("flask.Request",), (0,), "callback")
