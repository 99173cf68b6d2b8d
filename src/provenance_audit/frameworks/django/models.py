"""Django's models, managers and querysets (topics/db/managers, ref/models/instances and querysets)."""

from provenance_audit.frameworks.django.settings import setting
from provenance_audit.frameworks.kit import Framework, Question, not_certain
from provenance_audit.frameworks.kit.searches import classes_spelled
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

ROW = "django.db.models.Model"
QUERYSET = "django.db.models.QuerySet"
MANAGER = "django.db.models.Manager"


def models_named(q: Question, label: str) -> v.Values:
    """By "app.Model", or by "Model" alone. An app's label is the last part of its package's name."""
    app, _, name = label.rpartition(".")
    found = [each for each in q.classes_named(name) or q.classes_named(name.title()) if q.is_a(each, ROW)]
    if not app and q.file:
        app = q.file.module.rpartition(".models")[0].rpartition(".")[2]
    if own := [each for each in found if app in each.file.module.split(".")]:
        return tuple(own)
    contributed = f"django.contrib.{app}.models.{name}"
    return q.named(contributed) if contributed in q.catalogue.tables.classes else tuple(found)


def rows_meant(q: Question, origins: Origins) -> v.Values:
    """The rows of a model, of its label, or of one of its managers or querysets."""
    found: list[v.Value] = []
    for value in values_of(origins):
        if isinstance(value, v.Constant) and isinstance(value.value, str):
            found += q.instances(models_named(q, value.value))
        elif q.is_a(value, QUERYSET):
            found += q.about(value).held()
        elif q.is_a(value, ROW):
            found += q.instances((value,))
    return tuple(dict.fromkeys(found))


@django.word("User")
def user(q: Question) -> Origins:
    """An instance of the model that AUTH_USER_MODEL names."""
    for origin in setting(q, "AUTH_USER_MODEL"):
        if rows := rows_meant(q, (origin,)):
            return plain(rows, 0, origin.trail)
    return q.answer("django.contrib.auth.models.User")


@django.word("NamedRow")
def _named_row(q: Question) -> Origins:
    rows = rows_meant(q, q.arguments.at(0, "klass") or q.arguments.named("queryset"))
    return plain(rows or [v.UNTRACED])


def _model_by_label(q: Question) -> Origins:
    first, second = q.arguments.text(0, "app_label"), q.arguments.text(1, "model_name")
    labels = [f"{app}.{name}" for app in first for name in second] or first
    found = [each for label in labels for each in models_named(q, label)]
    return plain(found or q.named(ROW))


def _users_of_class(q: Question) -> Origins:
    """The rows of a manager or a queryset are those of the models in whose bodies it is made."""
    cls = v.holder_class(q.holder)
    found: list[v.Value] = []
    if isinstance(cls, v.Class) and cls.file.in_project:
        for file in q.world.files_with("mentioned", cls.scope.name):
            for name in (cls.scope.name, "as_manager", "from_queryset"):
                q.world.note_uses(file, name)
                for ref in file.index.called.get(name, ()):
                    number = file.call(ref).scope
                    if file.scopes[number].kind == CLASS_SCOPE and cls in classes_spelled(q.world, file, ref):
                        found.append(q.class_at(file, number).plain)
    return plain([each for each in dict.fromkeys(found) if q.is_a(each, ROW)])


def _manager_of_model(q: Question) -> Origins:
    model = v.holder_class(q.arguments.at(0)[0].value)
    if not q.is_a(model, ROW):
        return ()
    return plain(q.instances((v.holder_class(q.holder),), q.instances((model,))))


def _queryset(q: Question) -> Origins:
    """A queryset keeps its class. A manager gives what its `get_queryset` makes."""
    rows = q.held()
    if not q.is_a(q.holder, MANAGER):
        return plain(q.instances((v.holder_class(q.holder),), rows))
    is_own = q.name != "get_queryset" and q.own("get_queryset")
    made = values_of(q.world.call_method(plain([q.holder]), "get_queryset")) if is_own else ()
    classes = [v.holder_class(each) for each in made if q.is_a(each, QUERYSET) and not q.is_a(each, MANAGER)]
    return plain(q.instances(tuple(classes) or q.named(QUERYSET), rows))


def _values(q: Question) -> Origins:
    shapes = {"values": "dict", "values_list": "tuple"}
    row = "Any" if q.arguments.named("flat") else shapes.get(q.name, "datetime.date")
    return plain(q.instances(q.named(QUERYSET), values_of(q.answer(row))))


@django.word("Row")
def _row(q: Question) -> Origins:
    """What a queryset yields, which is plain data after `values()`."""
    return plain(q.held() or [each for each in q.carried(0) if each is v.ANY])


def _item(q: Question) -> Origins:
    is_slice = q.world.instance("slice") in values_of(q.arguments.at(0))
    return q.answer("Self" if is_slice else "Row")


def _from_queryset(q: Question) -> Origins:
    """The new manager has the queryset's own methods, so that class stands for it."""
    own = [
        each for each in values_of(q.arguments.at(0)) if isinstance(each, v.Class) and each.file.in_project
    ]
    is_plain = not isinstance(q.holder, v.Class) or not q.holder.file.in_project
    return plain(own if own and is_plain else [q.holder, *own])


_ONE_ROW = "get first last earliest latest create"
django.describe(
    QUERYSET,
    methods="update aupdate delete adelete bulk_update abulk_update acount aexists acontains aexplain "
    "aaggregate ain_bulk resolve_expression",
    fields={"model": "type[T]", "query": "django.db.models.sql.Query", "db": "str", "ordered": "bool"},
    returns={
        "all filter exclude annotate alias order_by reverse distinct none union intersection difference "
        "select_related prefetch_related extra defer only using select_for_update complex_filter": _queryset,
        "values values_list dates datetimes": _values,
        _ONE_ROW: "Row",
        " ".join([f"a{name}" for name in _ONE_ROW.split()]): "typing.Awaitable[Row]",
        "get_or_create update_or_create": "tuple[T, bool]",
        "aget_or_create aupdate_or_create": "typing.Awaitable[tuple[T, bool]]",
        "bulk_create": "list[T]",
        "abulk_create": "typing.Awaitable[list[T]]",
        "in_bulk": "dict[Any, T]",
        "iterator": "typing.Iterator[Row]",
        "aiterator": "typing.AsyncIterator[Row]",
        "raw": "django.db.models.query.RawQuerySet[T]",
        "count": "int",
        "exists contains": "bool",
        "aggregate": "dict",
        "explain": "str",
        "as_manager": "Self",
        "__iter__": "Row",
        "__getitem__": _item,
        "__get__": _manager_of_model,
    },
    holds=_users_of_class,
    missing=not_certain,
)
django.returns(QUERYSET, lambda q: plain(q.instances((q.holder,), rows_meant(q, q.arguments.at(0, "model")))))
django.describe("django.db.models.query.RawQuerySet", returns={"__iter__ __getitem__": "T"})
django.describe(
    f"{MANAGER} django.db.models.manager.BaseManager",
    bases=QUERYSET,
    # With those of related managers (ref/models/relations).
    methods="add aadd remove aremove clear aclear set aset get_by_natural_key contribute_to_class check",
    fields={"through": f"type[{ROW}]"},
    returns={"get_queryset": _queryset, "db_manager": "Self", "from_queryset": _from_queryset},
)

django.describe(
    "django.db.models.options.Options",
    fields={
        "app_label model_name object_name db_table label label_lower verbose_name verbose_name_plural": "str",
        "fields concrete_fields local_fields many_to_many": "list[django.db.models.Field]",
        "pk": "django.db.models.Field",
        "model concrete_model": "type[T]",
    },
    returns={"get_field": "django.db.models.Field", "get_fields": "list[django.db.models.Field]"},
)
django.describe(
    "django.apps.registry.Apps django.db.migrations.state.StateApps",
    methods="is_installed populate clear_cache",
    returns={
        "get_model": _model_by_label,
        "get_models": f"list[type[{ROW}]]",
        "get_app_config": "django.apps.AppConfig",
        "get_app_configs": "list[django.apps.AppConfig]",
    },
)
django.describe("django.apps.AppConfig", methods="ready", returns={"get_models": f"list[type[{ROW}]]"})
django.stands_for("django.apps.apps", "django.apps.registry.Apps")

django.returns("django.contrib.auth.get_user_model", "type[User]")
django.returns("django.shortcuts.get_object_or_404", "NamedRow")
django.returns("django.shortcuts.get_list_or_404", "list[NamedRow]")
django.returns("django.shortcuts.aget_object_or_404", "typing.Awaitable[NamedRow]")
django.returns("django.shortcuts.aget_list_or_404", "typing.Awaitable[list[NamedRow]]")

# ref/migration-operations
_SCHEMA_EDITOR = "django.db.backends.base.schema.BaseDatabaseSchemaEditor"
_MIGRATING = ("django.db.migrations.state.StateApps", _SCHEMA_EDITOR)
django.takes("django.db.migrations.RunPython", "migration", _MIGRATING, (0, 1), "code reverse_code")
_STATE = "django.db.migrations.state.ProjectState"
django.describe(_STATE, fields={"apps": _MIGRATING[0]})
django.describe(
    "django.db.migrations.operations.base.Operation",
    passes={
        "state_forwards": ("str", _STATE),
        "database_forwards database_backwards": ("str", _SCHEMA_EDITOR, _STATE, _STATE),
    },
)

# topics/db/sql
CONNECTION = "django.db.backends.base.base.BaseDatabaseWrapper"
_CURSOR = "django.db.backends.utils.CursorWrapper"
django.describe(_SCHEMA_EDITOR, fields={"connection": CONNECTION}, returns={"__enter__": "Self"})
django.stands_for("django.db.connection", CONNECTION)
django.stands_for("django.db.connections", "django.db.utils.ConnectionHandler")
django.describe(
    "django.db.utils.ConnectionHandler", returns={"__getitem__": CONNECTION, "all": f"list[{CONNECTION}]"}
)
django.describe(
    CONNECTION,
    fields={"vendor alias": "str", "settings_dict": "dict"},
    returns={"cursor": _CURSOR, "schema_editor": _SCHEMA_EDITOR},
)
django.describe(
    _CURSOR,
    methods="execute executemany callproc close",
    returns={
        "fetchone": "tuple",
        "fetchall fetchmany": "list[tuple]",
        "__iter__": "tuple",
        "__enter__": "Self",
    },
)

# ref/models/expressions, howto/custom-lookups
_COMPILER = "django.db.models.sql.compiler.SQLCompiler"
django.describe(
    "django.db.models.Expression django.db.models.Func django.db.models.Aggregate django.db.models.Lookup "
    "django.db.models.Transform",
    passes={"as_sql as_postgresql as_mysql as_sqlite as_oracle": (_COMPILER, CONNECTION)},
)
