"""SQLModel (https://sqlmodel.tiangolo.com/tutorial/): a table's class is also a pydantic model."""

from provenance_audit.frameworks.kit import Framework
from provenance_audit.frameworks.sqlalchemy import ASYNC_SESSION, SCALARS, SELECT, SESSION

MODEL = sqlmodel = Framework("SQLModel")

sqlmodel.describe(
    "sqlmodel.SQLModel",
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
