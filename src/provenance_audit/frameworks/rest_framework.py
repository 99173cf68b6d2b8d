"""Django REST framework (https://www.django-rest-framework.org/api-guide/: views, requests, serializers)."""

from provenance_audit.frameworks.django.models import QUERYSET, rows_meant
from provenance_audit.frameworks.django.testing import VERBS
from provenance_audit.frameworks.kit import Framework, Question, named_field
from provenance_audit.resolve import Origins, plain, values_of

MODEL = drf = Framework("Django REST framework")

_REQUEST = "rest_framework.request.Request"
_RESPONSE = "rest_framework.response.Response"
_VIEW = "rest_framework.views.APIView"
_GENERIC = "rest_framework.generics.GenericAPIView"
_SERIALIZERS = "rest_framework.serializers"
_ROWS = f"{QUERYSET}[T]"

drf.describe(
    _REQUEST,
    fields={
        "data auth": "Any",
        "query_params": "django.http.QueryDict[str]",
        "_request": "django.http.HttpRequest",
        "user": "User",
    },
    # What it lacks, it takes from Django's request.
    missing=lambda q: q.world.attribute(q.answer("django.http.HttpRequest"), q.name),
)
drf.recognises(
    "get getlist copy dict urlencode",
    named_field("django.http.QueryDict[str]", "query_params", "rest_framework"),
)
drf.describe(_RESPONSE, bases="django.http.HttpResponse", methods="render", fields={"data": "Any"})
drf.decorates("api_view action", "view", (_REQUEST,), module="rest_framework.decorators")

drf.describe(
    _VIEW,
    bases="django.views.View",
    methods="as_view check_permissions check_object_permissions permission_denied get_permissions "
    "get_authenticators get_throttles get_renderers get_parsers initial handle_exception __init__",
    fields={"request": _REQUEST},
    returns={"finalize_response dispatch": _RESPONSE},
    passes={
        "get post put patch delete head options initial check_permissions check_object_permissions list "
        "create retrieve update partial_update destroy": (_REQUEST,),
        "finalize_response": (_REQUEST, _RESPONSE),
    },
)


def _rows_of_view(q: Question) -> Origins:
    return plain(rows_meant(q, q.own("queryset") or q.own("serializer_class.Meta.model")))


@drf.word("OwnSerializer")
def _own_serializer(q: Question) -> Origins:
    chosen = (
        q.world.call_method(plain([q.holder]), "get_serializer_class")
        if q.own("get_serializer_class")
        else ()
    )
    found = q.instances(values_of((*chosen, *q.own("serializer_class"))))
    return plain(found) or q.answer(f"{_SERIALIZERS}.ModelSerializer[T]")


drf.describe(
    _GENERIC,
    bases=_VIEW,
    returns={
        "get_queryset filter_queryset": _ROWS,
        "get_object": "T",
        "paginate_queryset": "list[T]",
        "get_serializer": "OwnSerializer",
        "get_serializer_class": lambda q: q.own("serializer_class"),
        "get_serializer_context": "dict[str, Any]",
        "get_paginated_response": _RESPONSE,
    },
    passes={
        "perform_create perform_update": ("OwnSerializer",),
        "perform_destroy": ("T",),
        "filter_queryset paginate_queryset": (_ROWS,),
    },
    holds=_rows_of_view,
)
_MIXINS = [
    f"rest_framework.mixins.{name}ModelMixin" for name in ("Create", "List", "Retrieve", "Update", "Destroy")
]
drf.describe(
    " ".join(_MIXINS),
    methods="perform_create perform_update perform_destroy get_success_headers",
    returns={"create list retrieve update partial_update destroy": _RESPONSE},
)
drf.describe("rest_framework.viewsets.ViewSet", bases=_VIEW, methods="reverse_action")
drf.describe("rest_framework.viewsets.GenericViewSet", bases=_GENERIC, methods="reverse_action")
for _name in ("viewsets.ModelViewSet", "viewsets.ReadOnlyModelViewSet"):
    drf.describe(f"rest_framework.{_name}", bases=f"{_MIXINS[0]} rest_framework.viewsets.GenericViewSet")
for _name in (
    *("Create", "List", "Retrieve", "Destroy", "Update", "ListCreate"),
    *("RetrieveUpdate", "RetrieveDestroy", "RetrieveUpdateDestroy"),
):
    drf.describe(f"rest_framework.generics.{_name}APIView", bases=f"{_MIXINS[0]} {_GENERIC}")
drf.returns("rest_framework.generics.get_object_or_404", "NamedRow")


def _context(q: Question) -> Origins:
    """A generic view gives its serializer the request and itself."""
    items = tuple([values_of(q.answer(each)) for each in (_REQUEST, _GENERIC, "Any")])
    return plain([q.world.record(items, ("request", "view", ""))])


drf.describe(
    f"{_SERIALIZERS}.Field rest_framework.fields.Field {_SERIALIZERS}.RelatedField",
    methods="fail bind get_attribute get_value run_validators __init__",
    fields={"context": _context},
    returns={"to_representation to_internal_value run_validation": "Any"},
)
drf.describe(
    f"{_SERIALIZERS}.Serializer {_SERIALIZERS}.BaseSerializer {_SERIALIZERS}.ListSerializer",
    bases=f"{_SERIALIZERS}.Field",
    methods="is_valid",
    fields={
        "validated_data initial_data instance": "Any",
        "fields": "rest_framework.utils.serializer_helpers.BindingDict",
    },
    returns={
        "save create update": "Any",
        "validate to_representation to_internal_value get_fields": "dict[str, Any]",
    },
    passes={"validate create": ("dict[str, Any]",), "update": ("", "dict[str, Any]")},
)
drf.describe(
    f"{_SERIALIZERS}.ModelSerializer {_SERIALIZERS}.HyperlinkedModelSerializer",
    bases=f"{_SERIALIZERS}.Serializer",
    fields={"instance": "T"},
    returns={"save create update": "T"},
    passes={"update": ("T", "dict[str, Any]"), "to_representation": ("T",)},
    holds=lambda q: plain(rows_meant(q, q.own("Meta.model"))),
)


@drf.gives
def _to_method_field(q: Question) -> Origins:
    """A `SerializerMethodField` named `x` calls `get_x` with the object."""
    assert q.function
    name = q.function.scope.name
    if q.position or not name.startswith("get_") or not q.is_a(q.holder, f"{_SERIALIZERS}.ModelSerializer"):
        return ()
    note = f"Django REST framework passes the object to the method of the field `{name[4:]}`"
    return q.because(q.answer("T"), q.function.file, q.function.scope.offset, note) if q.own(name[4:]) else ()


drf.describe(
    "rest_framework.permissions.BasePermission rest_framework.permissions.IsAuthenticated",
    methods="has_permission has_object_permission",
    passes={"has_permission has_object_permission": (_REQUEST, _GENERIC)},
)
drf.describe(
    "rest_framework.authentication.BaseAuthentication rest_framework.authentication.TokenAuthentication "
    "rest_framework.authentication.SessionAuthentication",
    passes={"authenticate authenticate_header": (_REQUEST,)},
)
drf.describe(
    "rest_framework.filters.BaseFilterBackend", passes={"filter_queryset": (_REQUEST, QUERYSET, _GENERIC)}
)
drf.describe(
    "rest_framework.throttling.BaseThrottle rest_framework.throttling.SimpleRateThrottle "
    "rest_framework.throttling.UserRateThrottle rest_framework.throttling.AnonRateThrottle",
    passes={"allow_request get_cache_key get_ident": (_REQUEST, _GENERIC)},
)
drf.describe(
    "rest_framework.pagination.BasePagination rest_framework.pagination.PageNumberPagination "
    "rest_framework.pagination.LimitOffsetPagination rest_framework.pagination.CursorPagination",
    passes={"paginate_queryset": (QUERYSET, _REQUEST, _GENERIC), "get_page_size get_limit": (_REQUEST,)},
)
drf.describe(
    "rest_framework.authtoken.models.Token",
    bases="django.db.models.Model",
    fields={"key": "str", "user": "User"},
)

drf.describe(
    "rest_framework.test.APIClient",
    methods="force_authenticate credentials login logout",
    returns={VERBS: _RESPONSE},
)
drf.describe(
    "rest_framework.test.APITestCase rest_framework.test.APITransactionTestCase",
    bases="django.test.TestCase",
    fields={"client": "rest_framework.test.APIClient"},
)
drf.describe("rest_framework.test.APIRequestFactory", returns={VERBS: "django.http.HttpRequest"})
