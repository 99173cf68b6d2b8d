"""SQLAlchemy's statements, sessions and results ("ORM Querying Guide")."""

from provenance_audit.frameworks.kit import Framework, Question, Receiver
from provenance_audit.frameworks.sqlalchemy.names import (
    ASYNC_SESSION,
    BASE,
    CONNECTION,
    ENGINE,
    EXPRESSION,
    QUERY,
    RESULT,
    ROW,
    SCALARS,
    SELECT,
    SESSION,
    TABLE,
)
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = sqlalchemy = Framework("SQLAlchemy")


@sqlalchemy.word("Entity")
def _entity(q: Question) -> Origins:
    """An instance of the class that is the first argument."""
    classes = values_of(q.arguments.at(0, "entity"))
    return plain(q.instances(tuple([each for each in classes if isinstance(each, v.Class)])))


@sqlalchemy.word("OnlyEntity")
def _only_entity(q: Question) -> Origins:
    """What a query of these arguments yields: objects for one class, and rows for anything else."""
    found = _entity(q) if len(q.arguments.positional) == 1 else ()
    return found or (
        q.answer(ROW) if any([q.is_a(each, EXPRESSION) for each in values_of(q.arguments.at(0))]) else ()
    )


@sqlalchemy.word("Selected")
def _selected(q: Question) -> Origins:
    """The objects that the statement in the first argument selects."""
    statements = [each for each in q.arguments.at(0, "statement") if q.is_a(each.value, SELECT)]
    held = q.held_by(tuple(statements))
    found = [each for each in held if isinstance(each, v.Instance) and each.cls.file.in_project]
    q.is_vague |= not found
    return plain(found)


@sqlalchemy.word("OrData")
def _or_data(q: Question) -> Origins:
    return q.answer("T") or plain([v.ANY])


sqlalchemy.word("SelectedOrData")(lambda q: _selected(q) or plain([v.ANY]))


_REFINING = (
    "filter filter_by where order_by group_by having join outerjoin join_from select_from distinct limit "
    "offset slice options with_for_update execution_options params correlate"
)
sqlalchemy.returns("sqlalchemy.select", f"{SELECT}[Entity]")
sqlalchemy.describe(SELECT, returns={_REFINING: "Self", "subquery alias cte": "sqlalchemy.sql.Subquery"})
sqlalchemy.returns("sqlalchemy.insert", "sqlalchemy.sql.Insert")
sqlalchemy.returns("sqlalchemy.update", "sqlalchemy.sql.Update")
sqlalchemy.returns("sqlalchemy.delete", "sqlalchemy.sql.Delete")
sqlalchemy.describe("sqlalchemy.sql.Insert", returns={"values from_select": "Self"})
sqlalchemy.describe(
    "sqlalchemy.sql.Update sqlalchemy.sql.Delete", returns={"values where filter filter_by": "Self"}
)
sqlalchemy.describe(
    TABLE,
    fields={"c columns": "sqlalchemy.sql.ColumnCollection"},
    returns={
        "select": SELECT,
        "insert": "sqlalchemy.sql.Insert",
        "update": "sqlalchemy.sql.Update",
        "delete": "sqlalchemy.sql.Delete",
    },
)
sqlalchemy.describe(
    "sqlalchemy.sql.ColumnCollection",
    methods="keys values items get",
    returns={"__iter__ __getitem__": "sqlalchemy.Column"},
    missing="sqlalchemy.Column",
)
sqlalchemy.describe(
    QUERY,
    methods="update delete exists subquery cte scalar_subquery label __init__",
    returns={
        f"{_REFINING} union union_all intersect except_ populate_existing yield_per autoflush from_statement "
        "with_parent reset_joinpoint": "Self",
        "with_entities add_columns add_entity": f"{QUERY}[{ROW}]",
        "first one one_or_none get __iter__": "T",
        "all": "list[T]",
        "scalar": "Any",
        "count": "int",
    },
    fields={"session": SESSION},
)
sqlalchemy.describe(
    f"{RESULT} sqlalchemy.engine.CursorResult",
    returns={
        "scalars": f"{SCALARS}[T]",
        "scalar scalar_one scalar_one_or_none": "OrData",
        "unique": "Self",
        "first one one_or_none fetchone __iter__": f"{ROW}[T]",
        "all fetchall fetchmany": f"list[{ROW}[T]]",
        "mappings": "sqlalchemy.engine.MappingResult",
    },
)
sqlalchemy.describe(
    SCALARS,
    returns={
        "unique": "Self",
        "first one one_or_none __iter__": "OrData",
        "all fetchall fetchmany": "list[T]",
    },
)
sqlalchemy.describe(
    ROW,
    methods="_asdict _tuple count index",
    fields={"_mapping": "sqlalchemy.engine.RowMapping"},
    returns={"__getitem__ __iter__": "Any"},
    missing="Any",
)

_SESSION_RESULTS = {
    "get get_one": "Entity",
    "execute": f"{RESULT}[Selected]",
    "scalars": f"{SCALARS}[Selected]",
    "scalar": "SelectedOrData",
    "connection": CONNECTION,
}
_SESSION_METHODS = (
    "add add_all delete commit rollback flush refresh merge close expire expire_all expunge expunge_all "
    "begin begin_nested bulk_save_objects bulk_insert_mappings bulk_update_mappings __init__"
)
sqlalchemy.describe(
    SESSION,
    methods=_SESSION_METHODS,
    fields={"bind": ENGINE},
    returns={**_SESSION_RESULTS, "query": f"{QUERY}[OnlyEntity]", "get_bind": ENGINE},
)
sqlalchemy.describe(
    ASYNC_SESSION,
    methods=_SESSION_METHODS,
    returns={name: f"typing.Awaitable[{result}]" for name, result in _SESSION_RESULTS.items()},
)


def _used_as_session(q: Question, receiver: Receiver) -> Origins:
    """Only a session is asked to `query` a mapped class, or to run a statement that selects one."""
    frame = receiver.frame
    for method, kinds in (("query", (BASE, EXPRESSION)), ("scalars", (SELECT,)), ("execute", (SELECT,))):
        for call in [each for each in receiver.calls(method) if each.arguments]:
            first = values_of(frame.evaluate(call.arguments[0]))
            if any([q.is_a(value, kind) for value in first for kind in kinds]):
                is_async = method != "query" and frame.file.scopes[call.scope].is_async
                note = (
                    f"it is taken for a SQLAlchemy session, since its `{method}` is given what only one takes"
                )
                return q.because(
                    q.answer(ASYNC_SESSION if is_async else SESSION), frame.file, call.start, note
                )
    return ()


sqlalchemy.recognises(
    "query scalars scalar execute get add add_all delete merge flush commit rollback refresh",
    _used_as_session,
)


@sqlalchemy.word("SessionClass")
def _session_class(q: Question) -> Origins:
    made = q.instances(values_of(q.arguments.named("class_")))
    return plain(made) or q.answer(ASYNC_SESSION if "async" in q.name else SESSION)


_FACTORIES = "sqlalchemy.orm.sessionmaker sqlalchemy.ext.asyncio.async_sessionmaker"
sqlalchemy.returns(_FACTORIES, "Self[SessionClass]")
for _name, _made in zip(_FACTORIES.split(), (SESSION, ASYNC_SESSION), strict=True):
    _manager = (
        "contextlib.AbstractAsyncContextManager"
        if _made == ASYNC_SESSION
        else "contextlib.AbstractContextManager"
    )
    sqlalchemy.describe(_name, returns={"__call__": "T", "begin": f"{_manager}[T]"}, holds=_made)


def _through_scoped(q: Question) -> Origins:
    """A scoped session is a proxy of the class of session that it makes."""
    methods = q.world.attribute(plain(q.held()), q.name)
    return q.world.invoke(methods, q.arguments)


sqlalchemy.describe(
    "sqlalchemy.orm.scoped_session",
    bases=SESSION,
    methods="remove configure",
    returns={"__call__": "T", "query": _through_scoped},
    holds=SESSION,
)
sqlalchemy.returns(
    "sqlalchemy.orm.scoped_session", lambda q: plain(q.instances((q.holder,), q.held_by(q.arguments.at(0))))
)
sqlalchemy.returns("sqlalchemy.orm.object_session", SESSION)
