"""SQLAlchemy's mapped classes ("ORM Mapped Class Configuration" and "Relationship Configuration")."""

import re

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.frameworks.kit.searches import classes_spelled
from provenance_audit.frameworks.sqlalchemy.names import (
    ATTRIBUTE,
    BASE,
    COLLECTION,
    EXPRESSION,
    QUERY,
    RELATING,
    RELATIONSHIP,
    SELECT,
    TABLE,
)
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Arguments, Frame, Origin, Origins, distinct, plain, values_of
from provenance_audit.resolve import values as v

MODEL = sqlalchemy = Framework("SQLAlchemy")

_NOT_POSITIONAL = 99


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
    return plain(q.instances(q.named(RELATIONSHIP), _related(q, q.arguments), shape))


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
    return plain(q.instances(q.named(COLLECTION), rows) if rows else [v.ANY])


def _relationship_value(q: Question) -> Origins:
    shapes = [str(each.value) for each in q.carried(1) if isinstance(each, v.Constant)]
    return _read_relationship(q, q.arguments.at(0)[0].value, q.held(), "".join(shapes[:1]))


def _backref(q: Question) -> Origins:
    """A relationship can also give its other side a name."""
    found: list[Origin] = []
    for place in q.calls(RELATING) if isinstance(v.holder_class(q.holder), v.Class) else ():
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
        each for each in values_of(mapped) if q.is_a(each, "sqlalchemy.Column") or q.is_a(each, RELATIONSHIP)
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
            return plain(q.instances(q.named(COLLECTION), *lists[0].arguments))
    return ()


sqlalchemy.describe(
    f"{BASE} sqlalchemy.orm.DeclarativeBaseNoMeta",
    amends=lambda q, found: as_collection(q, found, RELATING) or _made_by_method(q, found),
    methods="__init__",
    fields={"metadata": "sqlalchemy.MetaData", "__table__": TABLE, "__mapper__": "sqlalchemy.orm.Mapper"},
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
sqlalchemy.describe(RELATIONSHIP, returns={"__get__": _relationship_value})
sqlalchemy.describe(COLLECTION, returns={"__iter__ __getitem__ pop": "T"})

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
    EXPRESSION,
    returns={
        "in_ not_in notin_ is_ is_not isnot like ilike not_like contains startswith endswith between asc "
        "desc label cast distinct any has nulls_last nulls_first": EXPRESSION,
        "op": f"Callable[{EXPRESSION}, {EXPRESSION}]",
    },
)
sqlalchemy.describe(ATTRIBUTE, bases=EXPRESSION)
sqlalchemy.describe(
    "sqlalchemy.Column sqlalchemy.orm.MappedColumn sqlalchemy.orm.Mapped",
    bases=EXPRESSION,
    returns={"__get__": _column_value},
)
sqlalchemy.describe(
    "sqlalchemy.orm.WriteOnlyMapped", returns={"__get__": "sqlalchemy.orm.WriteOnlyCollection[T]"}
)
sqlalchemy.describe("sqlalchemy.orm.WriteOnlyCollection", returns={"select": f"{SELECT}[T]"})
sqlalchemy.describe("sqlalchemy.orm.DynamicMapped", returns={"__get__": f"{QUERY}[T]"})
