"""SQLAlchemy's engines, and the hooks that it calls ("Working with Engines and Connections")."""

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.frameworks.sqlalchemy.names import (
    CONNECTION,
    ENGINE,
    SESSION,
)
from provenance_audit.resolve import Origins

MODEL = sqlalchemy = Framework("SQLAlchemy")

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
        passed = ("sqlalchemy.orm.Mapper", CONNECTION, "Entity")
    elif event.endswith(("_create", "_drop")) and "transaction" not in event:
        passed = ("sqlalchemy.schema.SchemaItem", CONNECTION)
    elif event == "after_begin":
        passed = (SESSION, "sqlalchemy.orm.SessionTransaction", CONNECTION)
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
        passed = (CONNECTION,)
    return q.answer(passed[q.position]) if q.position < len(passed) else ()


sqlalchemy.decorates("sqlalchemy.event.listens_for", "listener", _to_listener)
sqlalchemy.takes("sqlalchemy.event.listen", "listener", _to_listener, (2,), "fn")

sqlalchemy.returns("sqlalchemy.create_engine sqlalchemy.engine_from_config", ENGINE)
sqlalchemy.describe(
    ENGINE, returns={"connect": CONNECTION, "begin": f"contextlib.AbstractContextManager[{CONNECTION}]"}
)
sqlalchemy.describe(
    CONNECTION,
    fields={"engine": ENGINE},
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
sqlalchemy.returns("alembic.op.get_bind", CONNECTION)
sqlalchemy.returns(
    "alembic.op.batch_alter_table", "contextlib.AbstractContextManager[alembic.operations.BatchOperations]"
)
