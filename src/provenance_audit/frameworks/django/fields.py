"""What a row of a Django model has: fields, and relations both ways (ref/models/fields and relations)."""

from typing import NamedTuple

from provenance_audit.frameworks.django.models import CONNECTION, MANAGER, QUERYSET, ROW, rows_meant, user
from provenance_audit.frameworks.kit import (
    Answer,
    Framework,
    Place,
    Question,
    Receiver,
    named_field,
    not_certain,
    traced,
)
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Origin, Origins, any_known, distinct, plain, values_of
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

_PACKAGE = "django.db.models"
_TO_ONE = f"{_PACKAGE}.ForeignKey {_PACKAGE}.OneToOneField"
_TO_MANY = f"{_PACKAGE}.ManyToManyField django.contrib.contenttypes.fields.GenericRelation"


class _Relation(NamedTuple):
    place: Place
    source: v.Class

    @property
    def is_single(self) -> bool:
        return self.place.name.endswith("OneToOneField")


def _target(q: Question) -> v.Values:
    """The rows that a relation leads to; the constant "self" for those of its own model."""
    written = [ref for key, ref in q.arguments.keywords if key == "to"] or q.arguments.positional[:1]
    node = q.file.nodes[written[0]] if q.file and written and isinstance(written[0], int) else None
    if type(node) is n.Attribute and node.name == "AUTH_USER_MODEL":
        return values_of(user(q))
    if "self" in q.arguments.text(0, "to"):
        return (q.world.constant("self"),)
    return rows_meant(q, q.arguments.at(0, "to"))


def _related_rows(q: Question) -> v.Values:
    model = q.arguments.at(0)[0].value
    return q.instances((v.holder_class(model),)) if q.world.constant("self") in q.carried(0) else q.held()


def _manager(q: Question, rows: v.Values) -> Origins:
    """A related manager is a subclass of the model's default one, which is usually `objects`."""
    models = plain([q.world.class_of(each) for each in rows])
    found = [each for each in values_of(q.world.attribute(models, "objects")) if q.is_a(each, QUERYSET)]
    return plain(found or q.instances(q.named(MANAGER), rows))


def _on_row(answer: str) -> dict[str, Answer]:
    return {"__get__": lambda q: q.answer(answer) if _is_read_on_row(q) else ()}


def _to_one(q: Question) -> Origins:
    return plain(_related_rows(q) or [q.world.assumed("django")]) if _is_read_on_row(q) else ()


def _to_many(q: Question) -> Origins:
    return _manager(q, _related_rows(q))


def _is_read_on_row(q: Question) -> bool:
    return q.about(q.arguments.at(0)[0].value).on_instance


def _relations(q: Question) -> dict[str, list[_Relation]]:
    """The project's relations, by the name that each has on its far side."""
    found: dict[str, list[_Relation]] = {}
    for place in q.calls(f"{_TO_ONE} {_PACKAGE}.ManyToManyField", with_subclasses=True):
        number = place.file.call(place.ref).scope
        model = q.class_at(place.file, number) if place.file.scopes[number].kind == CLASS_SCOPE else None
        # A migration lists the fields too.
        if model and q.is_a(model, ROW):
            stated = place.arguments(q.world).text(_NOT_POSITIONAL, "related_name")
            # The fields of an abstract model are those of the models that derive from it.
            for each in (model,) if stated else (model, *q.world.subclasses(model)):
                default = each.scope.name.lower() + "_set" * (not place.name.endswith("OneToOneField"))
                in_meta = q.about(each).own("Meta.default_related_name")
                for name in (
                    stated
                    or [str(one.value) for one in values_of(in_meta) if isinstance(one, v.Constant)]
                    or [default]
                ):
                    found.setdefault(name, []).append(_Relation(place, each))
    return found


_NOT_POSITIONAL = 99


def _reverse(q: Question) -> Origins:
    found: list[Origin] = []
    for place, source in dict(q.once(_relations)).get(q.name, ()):
        targets = _target(q.calling(place))
        targets = (source,) if q.world.constant("self") in targets else targets
        if any([q.derives_from(q.holder, each) for each in targets]):
            is_single = place.name.endswith("OneToOneField")
            related = plain([source.plain]) if is_single else _manager(q, (source.plain,))
            note = f"Django adds `{q.name}` as the other side of this relation of `{source.scope.name}`"
            found += q.because(related, place.file, place.offset, note)
    return distinct(found)


def _added_to_model(q: Question) -> Origins:
    name = q.name
    if name == "objects":
        return q.answer(f"{MANAGER}[Self]")
    if name in ("id", "pk") or (name.endswith("_id") and q.own(name.removesuffix("_id"))):
        return plain([v.ANY])
    is_display = name.startswith("get_") and name.endswith("_display")
    if is_display or name.startswith(("get_next_by_", "get_previous_by_")):
        return q.method(ROW)
    if any_known(found := _reverse(q)):
        return found
    # The model on the other side may be a library's, or one that a migration knows by its old name.
    return _manager(q, ()) if name.endswith("_set") else not_certain(q)


def _of_manager(q: Question, receiver: Receiver) -> Origins:
    """Code that takes any row still finds its managers under the names that Django gives them."""
    before = receiver.field
    if not before or not q.world.any_with("imported", "django.db"):
        return ()
    if before in ("objects", "_default_manager", "_base_manager"):
        return _manager(q, ())
    if q.name in _ON_CONTAINERS_TOO.split() and not before.endswith("_set"):
        return ()
    to_many = [each for each in dict(q.once(_relations)).get(before, ()) if not each.is_single]
    rows: list[v.Value] = [each.source.plain for each in to_many]
    for place in dict(q.once(_many_to_many)).get(before, ()):
        rows += [each for each in _target(q.calling(place)) if q.is_a(each, ROW)] or [v.ANY]
    return _manager(q, tuple([each for each in dict.fromkeys(rows) if each is not v.ANY])) if rows else ()


def _many_to_many(q: Question) -> dict[str, list[Place]]:
    """By the name of the field."""
    found: dict[str, list[Place]] = {}
    for relations in dict(q.once(_relations)).values():
        for place, source in [each for each in relations if each.place.name.endswith("ManyToManyField")]:
            for name, ref in source.scope.names.items():
                if (
                    type(node := source.file.nodes[ref]) is n.Binding
                    and (source.file, node.value) == place[:2]
                ):
                    found.setdefault(name, []).append(place)
    return found


def _used_as_queryset(q: Question, receiver: Receiver) -> Origins:
    """By its source, a method that only it has, or Django's way to write a condition (topics/db/queries)."""
    if not q.world.any_with("imported", "django.db"):
        return ()
    file = receiver.frame.file
    if receiver.result_of == "get_queryset":
        return q.answer(QUERYSET)
    calls = [call for name in _OF_QUERYSETS_ALONE.split() for call in receiver.calls(name)]
    for call in (*receiver.calls("filter"), *receiver.calls("exclude")):
        is_lookup = any(["__" in name or name == "pk" for name, _ in call.keywords])
        terms = [_first_term(file, ref) for ref in call.arguments]
        given = [each for ref in terms for each in values_of(receiver.frame.evaluate(ref))]
        calls += [call] * (is_lookup or any([q.is_a(each, _CONDITION) for each in given]))
    note = "it is taken for a Django queryset, since it is asked what only one is"
    return q.because(q.answer(QUERYSET), file, calls[0].start, note) if calls else ()


def _first_term(file: File, ref: n.Ref) -> n.Ref:
    """Of `~Q(...) | Q(...)`."""
    while isinstance(node := file.nodes[ref], (n.Binary, n.Unary)):
        ref = n.operands(node)[0]
    return ref


_CONDITION = f"{_PACKAGE}.Q"
django.describe(_CONDITION)

_ON_CONTAINERS_TOO = "get count update add remove clear values set"
_OF_QUERYSETS_ALONE = "select_related prefetch_related values_list select_for_update"
_OF_QUERYSETS = (
    f"{_OF_QUERYSETS_ALONE} all filter exclude annotate order_by distinct first last exists create "
    "get_or_create update_or_create bulk_create bulk_update in_bulk aggregate none only defer "
    "latest earliest aget acreate afirst aexists aget_or_create aupdate_or_create"
)
django.recognises(f"{_ON_CONTAINERS_TOO} {_OF_QUERYSETS}", _of_manager)
django.recognises(f"{_OF_QUERYSETS} get count update values delete", _used_as_queryset)


django.recognises(
    "get_field get_fields", named_field("django.db.models.options.Options", "_meta", "django.db")
)


def _with_any_manager(q: Question, found: Origins) -> Origins:
    """A manager that another library's function makes is still a manager."""
    return q.answer(f"{MANAGER}[Self]") if q.name == "objects" and not traced(found) else ()


django.describe(
    ROW,
    methods="save asave save_base delete adelete refresh_from_db arefresh_from_db full_clean clean "
    "clean_fields validate_unique validate_constraints get_deferred_fields serializable_value check __init__",
    fields={
        "_meta": "django.db.models.options.Options[Self]",
        "_default_manager _base_manager": f"{MANAGER}[Self]",
        "pk": "Any",
    },
    returns={"from_db": "Self"},
    missing=_added_to_model,
    amends=_with_any_manager,
)

django.describe(
    f"{_PACKAGE}.Field",
    methods="clean contribute_to_class db_type deconstruct formfield get_choices get_db_prep_value "
    "get_default get_internal_type get_prep_value has_default pre_save to_python validate value_from_object "
    "value_to_string __init__",
    returns=_on_row("Any"),
    # howto/custom-model-fields
    passes={
        "db_type rel_db_type": (CONNECTION,),
        "get_db_prep_value get_db_prep_save": ("", CONNECTION),
        "from_db_value": ("", "", CONNECTION),
    },
)
_VALUES = {
    "CharField TextField SlugField EmailField URLField FilePathField GenericIPAddressField": "str",
    "IntegerField BigIntegerField SmallIntegerField PositiveIntegerField PositiveBigIntegerField "
    "PositiveSmallIntegerField AutoField BigAutoField SmallAutoField": "int",
    "BooleanField": "bool",
    "FloatField": "float",
    "BinaryField": "bytes",
    "DecimalField": "decimal.Decimal",
    "DateField": "datetime.date",
    "DateTimeField": "datetime.datetime",
    "TimeField": "datetime.time",
    "DurationField": "datetime.timedelta",
    "UUIDField": "uuid.UUID",
    "JSONField GeneratedField": "Any",
    "FileField": "django.db.models.fields.files.FieldFile",
    "ImageField": "django.db.models.fields.files.ImageFieldFile",
}
for _names, _value in _VALUES.items():
    for _name in _names.split():
        django.describe(f"{_PACKAGE}.{_name}", bases=f"{_PACKAGE}.Field", returns=_on_row(_value))
django.describe(
    "django.contrib.postgres.fields.ArrayField", bases=f"{_PACKAGE}.Field", returns=_on_row("list")
)
django.describe("django.contrib.contenttypes.fields.GenericForeignKey", returns=_on_row("Any"))

for _names, _read in ((_TO_ONE, _to_one), (_TO_MANY, _to_many)):
    django.returns(_names, lambda q: plain(q.instances((q.holder,), _target(q))))
    for _name in _names.split():
        django.describe(_name, bases=f"{_PACKAGE}.Field", returns={"__get__": _read})

django.describe(
    "django.db.models.fields.files.FieldFile",
    bases="django.core.files.File",
    methods="save delete",
    fields={"url path": "str", "storage": "django.core.files.storage.Storage"},
)
django.describe(
    "django.db.models.fields.files.ImageFieldFile", bases="django.db.models.fields.files.FieldFile"
)
