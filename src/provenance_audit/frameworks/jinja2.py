"""Jinja's environments and templates (https://jinja.palletsprojects.com/en/stable/api/)."""

from provenance_audit.frameworks.kit import Framework

MODEL = jinja = Framework("Jinja")

jinja.describe(
    "jinja2.Environment jinja2.sandbox.SandboxedEnvironment",
    fields={"filters tests globals": "dict[str, Any]"},
    returns={"get_template select_template get_or_select_template from_string": "jinja2.Template"},
)
jinja.describe("jinja2.Template", returns={"render": "str"})
jinja.decorates("jinja2.pass_context", "function", ("jinja2.runtime.Context",))
jinja.decorates("jinja2.pass_environment", "function", ("jinja2.Environment",))
jinja.decorates("jinja2.pass_eval_context", "function", ("jinja2.nodes.EvalContext",))
