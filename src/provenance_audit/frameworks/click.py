"""click's commands, groups and contexts (https://click.palletsprojects.com/: "Commands and Groups", "Complex
Applications" and "Testing Click Applications")."""

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.resolve import Origins, distinct, plain, values_of
from provenance_audit.resolve import values as v

MODEL = click = Framework("click")

_CONTEXT = "click.Context"
_COMMAND = "click.Command"
_GROUP = "click.Group"


def _made(q: Question) -> Origins:
    """`@group` makes the command at once, and `@group()` gives a decorator that does."""
    made = q.instances(values_of(q.arguments.named("cls"))) or values_of(
        q.answer(_GROUP if q.name == "group" else _COMMAND)
    )
    is_applied = any([isinstance(each, v.Function) for each in values_of(q.arguments.at(0))])
    return plain(made if is_applied else [q.world.make(v.Signature, (), made, "click")])


def _user_object(q: Question) -> Origins:
    ensured = [
        each
        for place in q.calls(f"{_CONTEXT}.ensure_object")
        for each in values_of(place.arguments(q.world).at(0))
    ]
    return distinct([*q.stored(_CONTEXT, "obj"), *plain(q.instances(tuple(ensured)))]) or plain([v.ANY])


def _of_class(q: Question) -> Origins:
    return plain(q.instances(values_of(q.arguments.at(0, "object_type"))))


click.returns("click.command click.group", _made)
click.describe(
    _COMMAND,
    methods="main invoke make_context get_help parse_args __init__",
    passes={"invoke parse_args get_help": (_CONTEXT,)},
)
click.describe(
    f"{_GROUP} flask.cli.AppGroup flask.cli.FlaskGroup",
    bases=_COMMAND,
    methods="add_command get_command list_commands result_callback",
    returns={"command group": _made},
    passes={"get_command list_commands resolve_command": (_CONTEXT,)},
)
click.describe(
    _CONTEXT,
    fields={"obj": _user_object, "parent": _CONTEXT, "params meta": "dict[str, Any]"},
    returns={"ensure_object find_object": _of_class, "find_root": _CONTEXT, "invoke forward": "Any"},
)
click.returns("click.get_current_context", _CONTEXT)
click.decorates("click.pass_context", "command", (_CONTEXT,))
click.decorates("click.pass_obj", "command", (_user_object,))
click.takes(
    "option argument Option Argument", "callback", (_CONTEXT, "click.Parameter"), (), "callback", "click"
)


@click.gives
def _from_pass_decorator(q: Question) -> Origins:
    """`make_pass_decorator(Repo)` gives a decorator that passes the nearest `Repo`."""
    assert q.function
    for ref in q.function.scope.decorators if q.position == 0 else ():
        for place in q.made_by(q.function.file, ref, "click.make_pass_decorator"):
            note = f"click passes an object of this class as `{q.name}`"
            return q.because(_of_class(q.calling(place)), place.file, place.offset, note)
    return ()


click.describe(
    "click.testing.CliRunner", methods="isolated_filesystem", returns={"invoke": "click.testing.Result"}
)
click.describe("click.testing.Result", fields={"output stdout stderr": "str", "exit_code": "int"})
