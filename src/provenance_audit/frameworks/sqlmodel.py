"""SQLModel (https://sqlmodel.tiangolo.com/tutorial/): a table's class is also a pydantic model."""

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.frameworks.sqlalchemy.mapping import as_collection
from provenance_audit.frameworks.sqlalchemy.names import (
    ASYNC_SESSION,
    ATTRIBUTE,
    SCALARS,
    SELECT,
    SESSION,
)
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Origins
from provenance_audit.resolve import values as v

MODEL = sqlmodel = Framework("SQLModel")


def _as_column(q: Question, found: Origins) -> Origins:
    """Read from the class, a field or a relationship is an expression for queries."""
    order = q.world.order(q.holder) if isinstance(q.holder, v.Class) else ()
    for each in [each for each in order if isinstance(each, v.Class) and each.file.in_project]:
        node = each.file.nodes[each.scope.names.get(q.name, n.ABSENT)]
        if type(node) is n.Binding and node.is_annotated and not q.name.startswith(("_", "model_")):
            form = each.file.nodes[node.declared]
            head = each.file.nodes[form.value] if type(form) is n.Subscript else form
            is_shared = "ClassVar" in (n.name_of(head), head.name if type(head) is n.Attribute else "")
            return () if is_shared else q.answer(ATTRIBUTE)
    return ()


sqlmodel.describe(
    "sqlmodel.SQLModel",
    amends=lambda q, found: as_collection(q, found, "sqlmodel.Relationship") or _as_column(q, found),
    bases="pydantic.BaseModel",
    fields={"metadata": "sqlalchemy.MetaData"},
    returns={"sqlmodel_update": "Self"},
)
sqlmodel.returns("sqlmodel.select", "sqlmodel.sql.expression.SelectOfScalar[Entity]")
sqlmodel.describe(
    "sqlmodel.sql.expression.SelectOfScalar sqlmodel.sql._expression_select_cls.SelectOfScalar", bases=SELECT
)
sqlmodel.returns("sqlmodel.create_engine", "sqlalchemy.engine.Engine")
sqlmodel.describe("sqlmodel.Session", bases=SESSION, returns={"exec": f"{SCALARS}[Selected]"})
sqlmodel.describe(
    "sqlmodel.ext.asyncio.session.AsyncSession",
    bases=ASYNC_SESSION,
    returns={"exec": f"typing.Awaitable[{SCALARS}[Selected]]"},
)
