"""WTForms and Flask-WTF (https://wtforms.readthedocs.io/: forms, fields and "In-line Validators")."""

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.resolve import Origins

MODEL = wtforms = Framework("WTForms")

_FORM = "wtforms.Form"
_FIELD = "wtforms.Field"

wtforms.describe(
    _FORM,
    methods="validate process populate_obj __init__",
    fields={"data errors": "dict[str, Any]"},
    returns={"__iter__ __getitem__": _FIELD},
)
wtforms.describe("flask_wtf.FlaskForm", bases=_FORM, methods="validate_on_submit is_submitted hidden_tag")
wtforms.describe(
    _FIELD,
    methods="validate pre_validate process process_data process_formdata populate_obj gettext __init__",
    fields={"data": "Any", "errors": "list[str]"},
    passes={"pre_validate post_validate": (_FORM,)},
)
for _name in ("String", "TextArea", "Password", "Email", "URL", "Hidden", "Tel", "Search"):
    wtforms.describe(f"wtforms.{_name}Field", bases=_FIELD, fields={"data": "str"})
for _name in (
    "Boolean",
    "Integer",
    "Float",
    "Decimal",
    "Date",
    "DateTime",
    "Select",
    "SelectMultiple",
    "Radio",
    "Submit",
):
    wtforms.describe(f"wtforms.{_name}Field", bases=_FIELD)


@wtforms.gives
def _to_inline_validator(q: Question) -> Origins:
    assert q.function
    name = q.function.scope.name
    if q.position or not name.startswith("validate_") or not q.is_a(q.holder, _FORM):
        return ()
    note = "WTForms passes a field to the method that is named after it"
    return q.because(q.own(name.removeprefix("validate_")), q.function.file, q.function.scope.offset, note)
