"""Django's forms (ref/forms/api, topics/forms/modelforms and formsets)."""

from provenance_audit.frameworks.django.models import rows_meant
from provenance_audit.frameworks.kit import Framework
from provenance_audit.resolve import plain, values_of

MODEL = django = Framework("Django")

_ERRORS = "django.forms.utils.ErrorList"

django.describe(
    "django.forms.Form django.forms.BaseForm",
    methods="is_valid add_error has_error has_changed full_clean is_multipart order_fields add_prefix "
    "get_initial_for_field as_p as_table as_ul as_div render __init__",
    fields={
        "cleaned_data initial": "dict[str, Any]",
        "fields base_fields declared_fields": "dict[str, django.forms.Field]",
        "errors": "django.forms.utils.ErrorDict",
        "changed_data": "list[str]",
    },
    returns={
        "clean": "dict[str, Any]",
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
    "django.forms.Field django.forms.CharField django.forms.ChoiceField django.forms.MultipleChoiceField "
    "django.forms.ModelChoiceField django.forms.ModelMultipleChoiceField django.forms.FileField",
    methods="validate run_validators has_changed prepare_value widget_attrs __init__",
    fields={"widget": "django.forms.Widget", "validators": "list", "error_messages": "dict"},
    returns={"clean to_python": "Any"},
)
django.describe(
    "django.forms.Widget django.forms.TextInput django.forms.Textarea django.forms.Select",
    methods="render value_from_datadict format_value __init__",
    fields={"attrs": "dict"},
    returns={"get_context build_attrs": "dict"},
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
