"""Flask-SQLAlchemy (https://flask-sqlalchemy.readthedocs.io/: the API, and "Legacy Query Interface")."""

from provenance_audit.frameworks.kit import Framework, Question, named_field
from provenance_audit.frameworks.sqlalchemy.mapping import relationship
from provenance_audit.frameworks.sqlalchemy.names import BASE, QUERY, SESSION
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = extension = Framework("Flask-SQLAlchemy")

_MODEL = "flask_sqlalchemy.model.Model"
_QUERY = "flask_sqlalchemy.query.Query"
_PAGES = "flask_sqlalchemy.pagination.Pagination"
_IN_ORM = frozenset(
    {
        "relationship",
        "backref",
        "mapped_column",
        "Mapped",
        "aliased",
        "joinedload",
        "selectinload",
        "subqueryload",
        "lazyload",
        "contains_eager",
        "load_only",
        "defer",
        "undefer",
        "deferred",
        "validates",
        "column_property",
        "synonym",
        "declared_attr",
    }
)


def _from_sqlalchemy(q: Question) -> Origins:
    """The extension's object also has the names of `sqlalchemy` and `sqlalchemy.orm`."""
    return plain(q.named(f"sqlalchemy.orm.{q.name}" if q.name in _IN_ORM else f"sqlalchemy.{q.name}"))


def _query_of_model(q: Question) -> Origins:
    classes = values_of(q.own("query_class")) or q.named(_QUERY)
    return plain(q.instances(classes, values_of(q.answer("Self"))))


def _models_of_query(q: Question) -> Origins:
    """Those that name this class as their `query_class`."""
    cls = v.holder_class(q.holder)
    if not isinstance(cls, v.Class) or not cls.file.in_project:
        return ()
    models = [each.plain for each in q.subclasses_of(_MODEL)]
    return plain([each for each in models if cls in values_of(q.about(each).own("query_class"))])


extension.describe(
    "flask_sqlalchemy.SQLAlchemy",
    methods="init_app create_all drop_all reflect Table dynamic_loader __init__",
    fields={
        "Model": f"type[{_MODEL}]",
        "Query": f"type[{_QUERY}]",
        "session": "sqlalchemy.orm.scoped_session[flask_sqlalchemy.session.Session]",
        "engine": "sqlalchemy.engine.Engine",
        "metadata": "sqlalchemy.MetaData",
    },
    returns={
        "relationship": lambda q: relationship(q, _QUERY),
        "get_or_404": "Entity",
        "first_or_404 one_or_404": "Selected",
        "paginate": f"{_PAGES}[Selected]",
    },
    missing=_from_sqlalchemy,
)
extension.describe(f"{_MODEL} flask_sqlalchemy.Model", bases=BASE, fields={"query": _query_of_model})
extension.describe(
    f"{_QUERY} flask_sqlalchemy.BaseQuery",
    bases=QUERY,
    returns={"get_or_404 first_or_404 one_or_404": "T", "paginate": f"{_PAGES}[T]"},
    holds=_models_of_query,
)
extension.describe(
    "flask_sqlalchemy.session.Session", bases=SESSION, returns={"query": f"{_QUERY}[OnlyEntity]"}
)
extension.recognises(
    "filter filter_by order_by get_or_404 first first_or_404 all options paginate with_entities",
    named_field(_QUERY, "query", "flask_sqlalchemy"),
)
extension.describe(_PAGES, fields={"items": "list[T]"}, returns={"__iter__": "T", "next prev": "Self"})
