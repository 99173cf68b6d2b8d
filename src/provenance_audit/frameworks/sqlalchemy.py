"""SQLAlchemy, in the 1.x and the 2.0 style (https://docs.sqlalchemy.org/: "ORM Mapped Class Configuration",
"Relationship Configuration", "ORM Querying Guide" and "Working with Engines and Connections")."""

import re

from provenance_audit.frameworks.kit import Framework, Question, Receiver
from provenance_audit.frameworks.kit.searches import classes_spelled
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Arguments, Frame, Origin, Origins, distinct, plain, values_of
from provenance_audit.resolve import values as v

MODEL = sqlalchemy = Framework("SQLAlchemy")

BASE = "sqlalchemy.orm.DeclarativeBase"
QUERY = "sqlalchemy.orm.Query"
SESSION = "sqlalchemy.orm.Session"
ASYNC_SESSION = "sqlalchemy.ext.asyncio.AsyncSession"
SELECT = "sqlalchemy.sql.Select"
SCALARS = "sqlalchemy.engine.ScalarResult"
_RESULT = "sqlalchemy.engine.Result"
_ROW = "sqlalchemy.engine.Row"
_ENGINE = "sqlalchemy.engine.Engine"
_CONNECTION = "sqlalchemy.engine.Connection"
ATTRIBUTE = "sqlalchemy.orm.attributes.InstrumentedAttribute"
_EXPRESSION = "sqlalchemy.sql.ColumnElement"
_RELATIONSHIP = "sqlalchemy.orm.RelationshipProperty"
_RELATING = "sqlalchemy.orm.relationship flask_sqlalchemy.SQLAlchemy.relationship"
_COLLECTION = "sqlalchemy.orm.collections.InstrumentedList"
_TABLE = "sqlalchemy.Table"
_NOT_POSITIONAL = 99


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
        q.answer(_ROW) if any([q.is_a(each, _EXPRESSION) for each in values_of(q.arguments.at(0))]) else ()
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

# Mapped classes.


def _table_names(q: Question, row: v.Value) -> set[str]:
    cls = v.holder_class(row)
    name = cls.scope.name if isinstance(cls, v.Class) else ""
    stated = [
        each.value for each in values_of(q.about(row).own("__tablename__")) if isinstance(each, v.Constant)
    ]
    return {name.lower(), re.sub(r"(?<=[a-z0-9])([A-Z])", r"_\1", name).lower(), *stated}


def _refers_to(q: Question, source: v.Value, target: v.Value) -> bool:
    """The source's table has a foreign key to the target's."""
    cls, tables = v.holder_class(source), _table_names(q, target)
    for each in q.world.order(cls) if isinstance(cls, v.Class) else ():
        if isinstance(each, v.Class) and each.file.in_project:
            q.world.note_uses(each.file, "ForeignKey")
            for ref in each.file.index.called.get("ForeignKey", ()):
                call = each.file.call(ref)
                if each.scope.start <= call.start < each.scope.end:
                    written = Arguments.of(Frame(q.world, each.file), ref).text(0)
                    if v.holder_class(target) in classes_spelled(
                        q.world, each.file, call.arguments[0] if call.arguments else 0
                    ):
                        return True
                    if any([name.split(".")[-2:][0] in tables for name in written]):
                        return True
    return False


def _shape(q: Question, arguments: Arguments, query_class: str = QUERY) -> str:
    """How a relationship is read, where its options say: as "one", as "many", or by a class of query."""
    if {"dynamic", "write_only"} & set(arguments.text(_NOT_POSITIONAL, "lazy")):
        return query_class
    if q.world.constant(False) in values_of(arguments.named("uselist")) or arguments.named("remote_side"):
        return "one"
    return "many" if arguments.named("uselist") or arguments.at(1, "secondary") else ""


def _related(q: Question, arguments: Arguments) -> v.Values:
    written = arguments.at(0, "argument")
    named = [
        each for name in arguments.text(0, "argument") for each in q.classes_named(name.rpartition(".")[2])
    ]
    lambdas = tuple([each for each in written if isinstance(each.value, v.Function)])
    return q.instances(
        (*named, *[each for each in values_of((*written, *q.outcome(lambdas))) if isinstance(each, v.Class)])
    )


def relationship(q: Question, query_class: str = QUERY) -> Origins:
    shape = (q.world.constant(_shape(q, q.arguments, query_class)),)
    return plain(q.instances(q.named(_RELATIONSHIP), _related(q, q.arguments), shape))


def _read_relationship(q: Question, source: v.Value, rows: v.Values, shape: str) -> Origins:
    if not q.about(source).on_instance:
        return q.answer(ATTRIBUTE)
    if "." in shape:
        return plain(q.instances(q.named(shape), rows))
    is_own_table = v.holder_class(source) in [v.holder_class(each) for each in rows]
    if shape == "one" or (
        not shape and not is_own_table and any([_refers_to(q, source, each) for each in rows])
    ):
        return plain(rows or [v.ANY])
    return plain(q.instances(q.named(_COLLECTION), rows) if rows else [v.ANY])


def _relationship_value(q: Question) -> Origins:
    shapes = [str(each.value) for each in q.carried(1) if isinstance(each, v.Constant)]
    return _read_relationship(q, q.arguments.at(0)[0].value, q.held(), "".join(shapes[:1]))


def _backref(q: Question) -> Origins:
    """A relationship can also give its other side a name."""
    found: list[Origin] = []
    for place in q.calls(_RELATING) if isinstance(v.holder_class(q.holder), v.Class) else ():
        file, call = place.file, place.file.call(place.ref)
        for ref in [ref for key, ref in call.keywords if key == "backref"]:
            arguments = place.arguments(q.world)
            is_call = ref in file.index.calls
            options = (
                Arguments.of(Frame(q.world, file), ref)
                if is_call
                else Arguments(q.world, (arguments.origins(ref),))
            )
            if q.name in options.text(0, "name") and file.scopes[call.scope].kind == CLASS_SCOPE:
                if any([q.derives_from(q.holder, each) for each in _related(q, arguments)]):
                    shape = _shape(q, options) or "many" * bool(arguments.at(1, "secondary"))
                    value = _read_relationship(q, q.holder, (q.class_at(file, call.scope).plain,), shape)
                    found += q.because(
                        value, file, place.offset, f"SQLAlchemy adds `{q.name}` as this `backref`"
                    )
    return distinct(found)


def _made_by_method(q: Question, found: Origins) -> Origins:
    """A hybrid property is an expression on the class. What a `declared_attr` returns is mapped."""
    value = found[0].value if found else v.NONE
    function = (
        value.getter
        if isinstance(value, v.Property)
        else value.function
        if isinstance(value, v.Method)
        else None
    )
    names = (
        {each.name.rpartition(".")[2] for each in q.decorators(function)}
        if isinstance(function, v.Function)
        else set()
    )
    if "hybrid_property" in names and not q.on_instance:
        return q.answer(ATTRIBUTE)
    mapped = q.outcome(found) if "declared_attr" in names and not isinstance(value, v.Property) else found
    holder = Arguments(q.world, (plain([q.holder]),))
    descriptors = [
        each for each in values_of(mapped) if q.is_a(each, "sqlalchemy.Column") or q.is_a(each, _RELATIONSHIP)
    ]
    return distinct(
        [one for each in descriptors for one in q.world.frameworks.special(each, "__get__", holder)]
    )


def as_collection(q: Question, found: Origins, declaring: str) -> Origins:
    """A relationship that is annotated as a list is one whose changes go to the database."""
    lists = [
        each.value
        for each in found
        if isinstance(each.value, v.Instance) and each.value.cls.name == "builtins.list"
    ]
    order = q.world.order(q.holder.cls) if lists and isinstance(q.holder, v.Instance) else ()
    for owner in [each for each in order if isinstance(each, v.Class) and q.name in each.scope.names][:1]:
        node = owner.file.nodes[owner.scope.names[q.name]]
        made = owner.file.nodes[node.value] if type(node) is n.Binding else node
        if type(made) is n.Call and set(q.names_at(owner.file, made.callee)) & set(declaring.split()):
            return plain(q.instances(q.named(_COLLECTION), *lists[0].arguments))
    return ()


sqlalchemy.describe(
    f"{BASE} sqlalchemy.orm.DeclarativeBaseNoMeta",
    amends=lambda q, found: as_collection(q, found, _RELATING) or _made_by_method(q, found),
    methods="__init__",
    fields={"metadata": "sqlalchemy.MetaData", "__table__": _TABLE, "__mapper__": "sqlalchemy.orm.Mapper"},
    missing=lambda q: q.answer(f"{QUERY}[Self]") if q.name == "query" else _backref(q),
)
sqlalchemy.returns(
    "sqlalchemy.orm.declarative_base sqlalchemy.ext.declarative.declarative_base",
    lambda q: plain(
        [*[each for each in values_of(q.arguments.named("cls")) if isinstance(each, v.Class)], *q.named(BASE)]
    ),
)
sqlalchemy.returns("sqlalchemy.orm.relationship", relationship)
sqlalchemy.returns("sqlalchemy.orm.aliased", "type[Entity]")
sqlalchemy.describe(_RELATIONSHIP, returns={"__get__": _relationship_value})
sqlalchemy.describe(_COLLECTION, returns={"__iter__ __getitem__ pop": "T"})

_PYTHON_TYPES = {
    "String Text Unicode UnicodeText VARCHAR CHAR TEXT": "str",
    "Integer BigInteger SmallInteger INTEGER": "int",
    "Boolean": "bool",
    "Float Double": "float",
    "Numeric": "decimal.Decimal",
    "LargeBinary": "bytes",
    "Date": "datetime.date",
    "DateTime TIMESTAMP": "datetime.datetime",
    "Time": "datetime.time",
    "Interval": "datetime.timedelta",
}
for _names, _type in _PYTHON_TYPES.items():
    sqlalchemy.describe(" ".join([f"sqlalchemy.{name}" for name in _names.split()]), holds=_type)
sqlalchemy.describe("sqlalchemy.Enum")


def _column(q: Question) -> Origins:
    """A column holds the Python values of its type, which follows its name if it has one."""
    types = [each for each in values_of((*q.arguments.at(0, "type_"), *q.arguments.at(1))) if q.lineage(each)]
    held = [
        values_of(q.answer(q.lineage(each)[0].holds)) for each in types if not q.is_a(each, "sqlalchemy.Enum")
    ]
    cls = "sqlalchemy.Column" if q.name == "Column" else "sqlalchemy.orm.MappedColumn"
    return plain(q.instances(q.named(cls), *held[:1]))


def _column_value(q: Question) -> Origins:
    if not q.about(q.arguments.at(0)[0].value).on_instance:
        return q.answer(ATTRIBUTE)
    return q.answer("OrData")


sqlalchemy.returns("sqlalchemy.Column sqlalchemy.orm.mapped_column", _column)
sqlalchemy.describe(
    _EXPRESSION,
    returns={
        "in_ not_in notin_ is_ is_not isnot like ilike not_like contains startswith endswith between asc "
        "desc label cast distinct any has nulls_last nulls_first": _EXPRESSION,
        "op": f"Callable[{_EXPRESSION}, {_EXPRESSION}]",
    },
)
sqlalchemy.describe(ATTRIBUTE, bases=_EXPRESSION)
sqlalchemy.describe(
    "sqlalchemy.Column sqlalchemy.orm.MappedColumn sqlalchemy.orm.Mapped",
    bases=_EXPRESSION,
    returns={"__get__": _column_value},
)
sqlalchemy.describe(
    "sqlalchemy.orm.WriteOnlyMapped", returns={"__get__": "sqlalchemy.orm.WriteOnlyCollection[T]"}
)
sqlalchemy.describe("sqlalchemy.orm.WriteOnlyCollection", returns={"select": f"{SELECT}[T]"})
sqlalchemy.describe("sqlalchemy.orm.DynamicMapped", returns={"__get__": f"{QUERY}[T]"})

# Statements and their results.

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
    _TABLE,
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
        "with_entities add_columns add_entity": f"{QUERY}[{_ROW}]",
        "first one one_or_none get __iter__": "T",
        "all": "list[T]",
        "scalar": "Any",
        "count": "int",
    },
    fields={"session": SESSION},
)
sqlalchemy.describe(
    f"{_RESULT} sqlalchemy.engine.CursorResult",
    returns={
        "scalars": f"{SCALARS}[T]",
        "scalar scalar_one scalar_one_or_none": "OrData",
        "unique": "Self",
        "first one one_or_none fetchone __iter__": f"{_ROW}[T]",
        "all fetchall fetchmany": f"list[{_ROW}[T]]",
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
    _ROW,
    methods="_asdict _tuple count index",
    fields={"_mapping": "sqlalchemy.engine.RowMapping"},
    returns={"__getitem__ __iter__": "Any"},
    missing="Any",
)

_SESSION_RESULTS = {
    "get get_one": "Entity",
    "execute": f"{_RESULT}[Selected]",
    "scalars": f"{SCALARS}[Selected]",
    "scalar": "SelectedOrData",
    "connection": _CONNECTION,
}
_SESSION_METHODS = (
    "add add_all delete commit rollback flush refresh merge close expire expire_all expunge expunge_all "
    "begin begin_nested bulk_save_objects bulk_insert_mappings bulk_update_mappings __init__"
)
sqlalchemy.describe(
    SESSION,
    methods=_SESSION_METHODS,
    fields={"bind": _ENGINE},
    returns={**_SESSION_RESULTS, "query": f"{QUERY}[OnlyEntity]", "get_bind": _ENGINE},
)
sqlalchemy.describe(
    ASYNC_SESSION,
    methods=_SESSION_METHODS,
    returns={name: f"typing.Awaitable[{result}]" for name, result in _SESSION_RESULTS.items()},
)


def _used_as_session(q: Question, receiver: Receiver) -> Origins:
    """Only a session is asked to `query` a mapped class, or to run a statement that selects one."""
    frame = receiver.frame
    for method, kinds in (("query", (BASE, _EXPRESSION)), ("scalars", (SELECT,)), ("execute", (SELECT,))):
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

# "Custom SQL Constructs and Compilation Extension", "Custom Types" and "ORM Events".
_DIALECT = "sqlalchemy.engine.Dialect"
sqlalchemy.decorates(
    "sqlalchemy.ext.compiler.compiles", "compiler", ("Entity", "sqlalchemy.sql.compiler.SQLCompiler")
)
sqlalchemy.describe(
    "sqlalchemy.TypeDecorator",
    methods="__init__",
    passes={"load_dialect_impl": (_DIALECT,), "process_bind_param process_result_value": ("", _DIALECT)},
)


def _to_listener(q: Question) -> Origins:
    event = "".join(q.arguments.text(1, "identifier")[:1])
    passed: tuple[str, ...] = ()
    if event.endswith(("_insert", "_update", "_delete")) and "bulk" not in event:
        passed = ("sqlalchemy.orm.Mapper", _CONNECTION, "Entity")
    elif event.endswith(("_create", "_drop")) and "transaction" not in event:
        passed = ("sqlalchemy.schema.SchemaItem", _CONNECTION)
    elif event == "after_begin":
        passed = (SESSION, "sqlalchemy.orm.SessionTransaction", _CONNECTION)
    elif "flush" in event or event.endswith(("_commit", "_rollback", "_attach")) or "transaction" in event:
        passed = (SESSION,)
    elif event == "do_orm_execute":
        passed = ("sqlalchemy.orm.ORMExecuteState",)
    elif event.endswith("_execute") or event in (
        "begin",
        "commit",
        "rollback",
        "savepoint",
        "engine_connect",
    ):
        passed = (_CONNECTION,)
    return q.answer(passed[q.position]) if q.position < len(passed) else ()


sqlalchemy.decorates("sqlalchemy.event.listens_for", "listener", _to_listener)
sqlalchemy.takes("sqlalchemy.event.listen", "listener", _to_listener, (2,), "fn")

sqlalchemy.returns("sqlalchemy.create_engine sqlalchemy.engine_from_config", _ENGINE)
sqlalchemy.describe(
    _ENGINE, returns={"connect": _CONNECTION, "begin": f"contextlib.AbstractContextManager[{_CONNECTION}]"}
)
sqlalchemy.describe(
    _CONNECTION,
    fields={"engine": _ENGINE},
    returns={
        "execute exec_driver_sql": "sqlalchemy.engine.CursorResult",
        "begin": "sqlalchemy.engine.Transaction",
    },
)
_ASYNC_CONNECTION = "sqlalchemy.ext.asyncio.AsyncConnection"
sqlalchemy.returns("sqlalchemy.ext.asyncio.create_async_engine", "sqlalchemy.ext.asyncio.AsyncEngine")
sqlalchemy.describe(
    "sqlalchemy.ext.asyncio.AsyncEngine",
    returns={
        "connect": _ASYNC_CONNECTION,
        "begin": f"contextlib.AbstractAsyncContextManager[{_ASYNC_CONNECTION}]",
    },
)
sqlalchemy.describe(
    _ASYNC_CONNECTION, returns={"execute": "typing.Awaitable[sqlalchemy.engine.CursorResult]"}
)

# Alembic runs a project's migrations on such a connection.
sqlalchemy.returns("alembic.op.get_bind", _CONNECTION)
sqlalchemy.returns(
    "alembic.op.batch_alter_table", "contextlib.AbstractContextManager[alembic.operations.BatchOperations]"
)
