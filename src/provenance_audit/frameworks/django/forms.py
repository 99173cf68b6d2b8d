"""Django's forms (ref/forms/api, topics/forms/modelforms and formsets)."""

from provenance_audit.frameworks.django.models import QUERYSET, rows_meant
from provenance_audit.frameworks.django.views import UPLOAD
from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

_ERRORS = "django.forms.utils.ErrorList"
_FIELD = "django.forms.Field"
# What each field is cleaned to.
_CLEANED = {
    "CharField EmailField URLField SlugField RegexField ChoiceField": "str",
    "MultipleChoiceField": "list[str]",
    "IntegerField": "int",
    "DecimalField": "decimal.Decimal",
    "DateField": "datetime.date",
    "DateTimeField": "datetime.datetime",
    "FileField ImageField": UPLOAD,
    "TypedChoiceField TypedMultipleChoiceField JSONField": "Any",
    "ModelChoiceField": "T",
    "ModelMultipleChoiceField": f"{QUERYSET}[T]",
}


def _cleaned_data(q: Question) -> Origins:
    """A dict with a key for each field of the form, and for each of its model's."""
    items: dict[str, v.Values] = {}
    for row in q.held():
        for name, _ in q.about(row).variables(of="django.db.models.Field"):
            items[name] = values_of(q.world.attribute(plain([row]), name))
    for name, field in q.variables(of=_FIELD):
        kinds = [each for each in q.lineage(field) if "clean" in each.returns]
        items[name] = values_of(q.about(field).answer(kinds[0].returns["clean"])) or (v.ANY,)
    return plain([q.world.record((*items.values(), (v.ANY,)), (*items, "*"))])


django.describe(
    "django.forms.Form django.forms.BaseForm",
    methods="is_valid add_error has_error has_changed full_clean is_multipart order_fields add_prefix "
    "get_initial_for_field as_p as_table as_ul as_div render __init__",
    fields={
        "cleaned_data": _cleaned_data,
        "initial": "dict[str, Any]",
        "data": "django.http.QueryDict[str]",
        "files": f"django.utils.datastructures.MultiValueDict[{UPLOAD}]",
        "fields base_fields declared_fields": "dict[str, django.forms.Field]",
        "errors": "django.forms.utils.ErrorDict",
        "changed_data": "list[str]",
    },
    returns={
        "clean": _cleaned_data,
        "non_field_errors": _ERRORS,
        "visible_fields hidden_fields": "list[django.forms.BoundField]",
        "__getitem__ __iter__": "django.forms.BoundField",
    },
)
django.describe(
    "django.forms.ModelForm django.forms.BaseModelForm",
    bases="django.forms.Form",
    methods="save_m2m validate_unique",
    fields={"instance": "T"},
    returns={"save": "T"},
    holds=lambda q: plain(rows_meant(q, q.own("Meta.model"))),
)
django.describe("django.forms.utils.ErrorDict", returns={"get __getitem__": _ERRORS})
django.describe(
    "django.forms.BoundField",
    fields={"field": "django.forms.Field", "errors": _ERRORS},
    returns={"value": "Any"},
)
django.describe(
    _FIELD,
    methods="validate run_validators has_changed prepare_value widget_attrs __init__",
    fields={"widget": "django.forms.Widget", "validators": "list", "error_messages": "dict"},
    returns={"clean to_python": "Any"},
)
for _names, _cleaned in _CLEANED.items():
    for _name in _names.split():
        django.describe(f"django.forms.{_name}", bases=_FIELD, returns={"clean": _cleaned})
django.returns(
    "ModelChoiceField ModelMultipleChoiceField",
    lambda q: plain(q.instances((q.holder,), rows_meant(q, q.arguments.at(0, "queryset")))),
    module="django.forms",
)
django.describe(
    "django.forms.Widget django.forms.TextInput django.forms.Textarea django.forms.Select "
    "django.forms.FileInput django.forms.ClearableFileInput django.forms.MultiWidget",
    methods="render value_from_datadict format_value __init__",
    fields={"attrs": "dict"},
    returns={"get_context build_attrs": "dict"},
    passes={
        "value_from_datadict value_omitted_from_data": (
            "django.http.QueryDict[str]",
            f"django.utils.datastructures.MultiValueDict[{UPLOAD}]",
        )
    },
)

_FORMSET = "django.forms.BaseFormSet"
django.describe(
    f"{_FORMSET} django.forms.BaseModelFormSet django.forms.BaseInlineFormSet",
    methods="is_valid has_changed clean save non_form_errors total_form_count add_fields get_form_kwargs "
    "__init__",
    fields={"forms deleted_forms initial_forms extra_forms": "list[OneForm]", "cleaned_data": "list[dict]"},
    returns={"__iter__ __getitem__": "OneForm"},
)
django.word("OneForm")(lambda q: plain(q.held()) or q.answer("django.forms.ModelForm"))
django.returns("django.forms.formset_factory", f"type[{_FORMSET}]")
django.returns("django.forms.modelformset_factory", "type[django.forms.BaseModelFormSet]")
django.returns("django.forms.inlineformset_factory", "type[django.forms.BaseInlineFormSet]")
django.returns(
    "django.forms.modelform_factory",
    lambda q: plain(values_of(q.arguments.at(1, "form"))) or q.answer("type[django.forms.ModelForm]"),
)
django.returns("django.forms.model_to_dict", "dict[str, Any]")
