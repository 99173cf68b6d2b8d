"""Django, a file for each part of its reference (https://docs.djangoproject.com/en/stable/ref/)."""

from provenance_audit.frameworks.django import (
    contrib,
    core,
    fields,
    forms,
    models,
    settings,
    testing,
    views,
)

PARTS = (settings, models, fields, views, forms, contrib, core, testing)
