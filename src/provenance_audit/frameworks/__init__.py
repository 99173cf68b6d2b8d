"""Stage 4: what frameworks hand over where no call shows it. Models give origins, and never name an owner."""

from provenance_audit.frameworks import (
    aiohttp,
    boto3,
    celery,
    click,
    django,
    fastapi,
    flask,
    flask_login,
    flask_sqlalchemy,
    jinja2,
    pydantic,
    pyramid,
    pytest,
    rest_framework,
    sqlalchemy,
    sqlmodel,
    structlog,
    wtforms,
)
from provenance_audit.frameworks.kit.answers import Answers
from provenance_audit.frameworks.kit.catalogue import Catalogue
from provenance_audit.frameworks.kit.team_types import look_up
from provenance_audit.resolve import Resolver

__all__ = ["CATALOGUE", "look_up", "models_for"]

_MODULES = (
    *django.PARTS,
    rest_framework,
    flask,
    flask_login,
    flask_sqlalchemy,
    jinja2,
    wtforms,
    *sqlalchemy.PARTS,
    sqlmodel,
    fastapi,
    pydantic,
    aiohttp,
    pyramid,
    celery,
    click,
    pytest,
    boto3,
    structlog,
)
CATALOGUE = Catalogue([each.MODEL for each in _MODULES])


def models_for(world: Resolver) -> Answers:
    return Answers(CATALOGUE, world)
