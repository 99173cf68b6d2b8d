"""pydantic's models (https://docs.pydantic.dev/latest/api/base_model/), for a run that cannot read it."""

from provenance_audit.frameworks.kit import Framework

MODEL = pydantic = Framework("pydantic")

pydantic.describe(
    "pydantic.BaseModel pydantic.RootModel pydantic.BaseSettings pydantic_settings.BaseSettings",
    methods="model_rebuild model_post_init update_forward_refs __init__",
    returns={
        "model_validate model_validate_json model_construct model_copy parse_obj parse_raw from_orm "
        "construct copy": "Self",
        "model_dump model_json_schema dict schema": "dict[str, Any]",
        "model_dump_json json schema_json": "str",
    },
)
