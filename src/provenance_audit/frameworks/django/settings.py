"""Django's settings and lazy objects (topics/settings, and ref/utils under "django.utils.functional")."""

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.resolve import File, Origins, Resolver, distinct, is_known, plain
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

# Settings that no site runs without, by which a module of any name is known as its settings.
_MARKS = ("INSTALLED_APPS", "ROOT_URLCONF", "MIDDLEWARE", "DATABASES")


def files_that_set(world: Resolver, name: str) -> list[File]:
    """Those of tests count only where there are no others, as in a reusable app."""
    files = [
        file
        for file in world.files_with("constants", name)
        if "settings" in file.shown or any([file in world.files_with("constants", each) for each in _MARKS])
    ]
    return [file for file in files if not file.is_test] or files


def setting(q: Question, name: str) -> Origins:
    found = [origin for file in files_that_set(q.world, name) for origin in q.world.global_name(file, name)]
    return distinct([origin for origin in found if is_known(origin.value)])


def _setting_or_default(q: Question) -> Origins:
    if not q.name.isupper():
        return plain([v.NO_MEMBER])
    defaults = [each for each in q.named("django.conf.global_settings") if isinstance(each, v.Module)]
    found = setting(q, q.name) or tuple(
        [origin for each in defaults for origin in q.world.declared_member(each, q.name) or ()]
    )
    return tuple([origin for origin in found if is_known(origin.value)]) or plain([v.NO_MEMBER])


django.stands_for("django.conf.settings", "django.conf.LazySettings")
django.describe("django.conf.LazySettings", methods="configure is_overridden", missing=_setting_or_default)

django.returns(
    "django.utils.functional.SimpleLazyObject", lambda q: q.lazily(q.outcome(q.arguments.at(0, "func")))
)
django.returns(
    "django.utils.module_loading.import_string",
    lambda q: (
        distinct([origin for name in q.arguments.text(0) if q.file for origin in q.imported(q.file, name)])
        or plain([v.DYNAMIC])
    ),
)
