"""SQLAlchemy 1.x and 2.0, a file for each part of its manual (https://docs.sqlalchemy.org/)."""

from provenance_audit.frameworks.sqlalchemy import engines, mapping, querying

PARTS = (mapping, querying, engines)
