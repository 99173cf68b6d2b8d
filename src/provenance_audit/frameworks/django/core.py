"""Django's signals, caches, files, mail, templates, commands and utilities (their pages under ref/)."""

from provenance_audit.frameworks.django.models import CONNECTION, rows_meant
from provenance_audit.frameworks.django.settings import files_that_set
from provenance_audit.frameworks.django.views import REQUEST, UPLOAD
from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.frameworks.kit.searches import written_texts
from provenance_audit.resolve import Origins, plain
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

_SIGNAL = "django.dispatch.Signal"


def _to_receiver(q: Question) -> Origins:
    """Signals send by keyword. The `instance` of a model's signal is a row of its `sender`."""
    if sent := {"request": REQUEST, "user": "User", "connection": CONNECTION}.get(q.name):
        return q.answer(sent)
    rows = rows_meant(q, q.arguments.at(1, "sender")) if q.name in ("instance", "sender") else ()
    return plain(rows if q.name == "instance" else [q.world.class_of(each) for each in rows])


django.describe(
    f"{_SIGNAL} django.db.models.signals.ModelSignal", methods="connect disconnect send send_robust asend"
)
django.decorates("django.dispatch.receiver", "receiver", _to_receiver)
django.takes(f"{_SIGNAL}.connect", "receiver", _to_receiver, (0,), "receiver")
for _name in ("pre_init", "post_init", "pre_save", "post_save", "pre_delete", "post_delete", "m2m_changed"):
    django.takes(f"django.db.models.signals.{_name}.connect", "receiver", _to_receiver, (0,), "receiver")

_CACHE = "django.core.cache.BaseCache"
django.stands_for("django.core.cache.cache", _CACHE)
django.stands_for("django.core.cache.caches", "django.core.cache.CacheHandler")
django.describe("django.core.cache.CacheHandler", returns={"__getitem__": _CACHE})
django.describe(_CACHE, returns={"get get_or_set": "Any", "get_many": "dict"})

_STORAGE = "django.core.files.storage.Storage"
_FILE = "django.core.files.File"
django.stands_for("django.core.files.storage.default_storage", _STORAGE)
django.describe(
    f"{_STORAGE} django.core.files.storage.FileSystemStorage",
    methods="delete exists listdir size get_available_name get_valid_name __init__",
    returns={"open": _FILE, "save url path": "str"},
    passes={"_save": ("str", _FILE)},
)
django.stands_for("django.core.files.storage.storages", "django.core.files.storage.StorageHandler")
django.describe("django.core.files.storage.StorageHandler", returns={"__getitem__ create_storage": _STORAGE})
django.describe(
    f"{_FILE} django.core.files.base.ContentFile",
    methods="write seek tell close flush multiple_chunks",
    fields={"name": "str", "size": "int"},
    returns={"read readline __iter__": "bytes", "chunks": "typing.Iterator[bytes]", "open __enter__": "Self"},
)
django.describe(
    f"{UPLOAD} django.core.files.uploadedfile.SimpleUploadedFile",
    bases=_FILE,
    fields={"content_type charset": "str"},
)

django.describe(
    "django.core.mail.EmailMessage django.core.mail.EmailMultiAlternatives",
    methods="send attach attach_file attach_alternative message __init__",
    fields={
        "subject body from_email": "str",
        "to cc bcc reply_to": "list[str]",
        "attachments alternatives": "list",
    },
    returns={"recipients": "list[str]"},
)
_MAILER = "django.core.mail.backends.base.BaseEmailBackend"
django.returns("django.core.mail.get_connection", _MAILER)
django.describe(
    f"{_MAILER} django.core.mail.backends.smtp.EmailBackend",
    methods="open close send_messages __init__",
    passes={"send_messages": ("list[django.core.mail.EmailMessage]",)},
)

_TEMPLATE = "django.template.backends.django.Template"
django.returns("get_template select_template", _TEMPLATE, module="django.template.loader")
django.returns("django.template.loader.render_to_string", "str")
django.describe(f"{_TEMPLATE} django.template.Template", returns={"render": "str"})
django.stands_for("django.template.engines", "django.template.utils.EngineHandler")
django.describe(
    "django.template.utils.EngineHandler",
    returns={"__getitem__": "django.template.backends.django.DjangoTemplates"},
)
django.describe(
    "django.template.backends.django.DjangoTemplates", returns={"from_string get_template": _TEMPLATE}
)

_LIBRARY = "django.template.Library"
_PARSING = ("django.template.base.Parser", "django.template.base.Token")
django.describe(_LIBRARY)
django.decorates(f"{_LIBRARY}.tag", "tag", _PARSING)
django.takes(f"{_LIBRARY}.tag", "tag", _PARSING, (1,), "compile_function")
django.decorates(
    "simple_tag inclusion_tag",
    "tag",
    lambda q: (
        q.answer("django.template.Context") if q.position == 0 and q.arguments.named("takes_context") else ()
    ),
    module=_LIBRARY,
)
django.describe("django.template.Node", passes={"render": ("django.template.Context",)})
django.describe(
    "django.template.Context",
    fields={"request": REQUEST},
    returns={"get __getitem__": lambda q: q.answer(REQUEST if q.arguments.text(0) == ["request"] else "Any")},
)


def _named_in_templates(q: Question) -> frozenset[str]:
    values = [q.world.global_name(file, "TEMPLATES") for file in files_that_set(q.world, "TEMPLATES")]
    return frozenset([text for each in values for text in written_texts(q.world, each)])


@django.gives
def _to_context_processor(q: Question) -> Origins:
    assert q.function
    function = q.function
    if q.position or function.scope.parent or function.name not in q.once(_named_in_templates):
        return ()
    note = "Django passes the request to this context processor, which TEMPLATES lists"
    return q.because(q.answer(REQUEST), function.file, function.scope.offset, note)


django.describe(
    "django.core.management.BaseCommand",
    methods="execute check add_arguments print_help __init__",
    fields={
        "stdout stderr": "django.core.management.base.OutputWrapper",
        "style": "django.core.management.color.Style",
    },
    passes={"add_arguments": ("django.core.management.base.CommandParser",)},
)
django.describe(
    "django.core.management.color.Style",
    returns={
        "SUCCESS WARNING ERROR NOTICE HTTP_INFO MIGRATE_HEADING MIGRATE_LABEL SQL_FIELD SQL_TABLE": "str"
    },
)

_PAGE = "django.core.paginator.Page"
django.returns(
    "django.core.paginator.Paginator",
    lambda q: plain(q.instances((q.holder,), rows_meant(q, q.arguments.at(0, "object_list")))),
)
django.describe("django.core.paginator.Paginator", returns={"page get_page __iter__": f"{_PAGE}[T]"})
django.describe(
    _PAGE, fields={"paginator": "django.core.paginator.Paginator[T]"}, returns={"__iter__ __getitem__": "T"}
)

django.returns("now localtime make_aware make_naive", "datetime.datetime", module="django.utils.timezone")
django.returns("django.utils.timezone.localdate", "datetime.date")
django.returns(
    "translation.gettext translation.ngettext translation.pgettext translation.get_language "
    "encoding.force_str encoding.smart_str text.slugify html.strip_tags http.urlencode "
    "crypto.get_random_string",
    "str",
    module="django.utils",
)
# A lazy string is no `str`, but has the same methods.
_LAZY_TEXT = "django.utils.functional.Promise"
django.returns(
    "utils.translation.gettext_lazy utils.translation.pgettext_lazy utils.translation.ngettext_lazy "
    "utils.text.format_lazy urls.reverse_lazy",
    _LAZY_TEXT,
    module="django",
)
django.describe(_LAZY_TEXT, returns={"format lower upper title capitalize strip replace join": "str"})
django.returns("django.utils.encoding.force_bytes", "bytes")
django.returns("django.core.signing.loads", lambda q: plain([v.ANY]))
