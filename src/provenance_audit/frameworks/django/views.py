"""Django's views, middleware, requests and responses.

See topics/http/urls and middleware, ref/request-response, and ref/class-based-views.
"""

from provenance_audit.frameworks.django.models import QUERYSET, rows_meant
from provenance_audit.frameworks.django.settings import files_that_set
from provenance_audit.frameworks.kit import Framework, Question, named_field, stored_or_unknown
from provenance_audit.frameworks.kit.searches import written_texts
from provenance_audit.frameworks.web import named_request
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

REQUEST = "django.http.HttpRequest"
RESPONSE = "django.http.HttpResponse"
UPLOAD = "django.core.files.uploadedfile.UploadedFile"
SESSION = "django.contrib.sessions.backends.base.SessionBase"
_MULTI_DICT = "django.utils.datastructures.MultiValueDict"
_GENERIC = "django.views.generic"

django.describe(
    f"{REQUEST} django.core.handlers.wsgi.WSGIRequest django.core.handlers.asgi.ASGIRequest",
    methods="is_secure accepts get_preferred_type get_signed_cookie close",
    fields={
        "GET POST": "django.http.QueryDict[str]",
        "FILES": f"{_MULTI_DICT}[{UPLOAD}]",
        "META": "dict[str, Any]",
        "COOKIES": "dict[str, str]",
        "headers": "django.http.request.HttpHeaders",
        "body": "bytes",
        "method path path_info scheme content_type encoding LANGUAGE_CODE": "str",
        "resolver_match": "django.urls.ResolverMatch",
        "user": "User",
        "session": SESSION,
        "site": "django.contrib.sites.models.Site",
    },
    returns={
        "get_host get_port get_full_path get_full_path_info build_absolute_uri": "str",
        "read readline": "bytes",
        "auser": "typing.Awaitable[User]",
    },
    missing=stored_or_unknown(REQUEST),
)
django.recognises(
    "user session FILES COOKIES META resolver_match build_absolute_uri get_full_path get_host is_secure",
    named_request(REQUEST, "django"),
)
django.describe(
    _MULTI_DICT,
    methods="setlist appendlist setlistdefault lists update",
    returns={
        "get __getitem__": "T",
        "getlist": "list[T]",
        "copy": "Self",
        "dict": "dict[str, T]",
        "__iter__": "str",
    },
)
django.describe("django.http.QueryDict", bases=_MULTI_DICT, returns={"urlencode": "str"}, holds="str")
django.recognises(
    "get getlist copy dict urlencode", named_field("django.http.QueryDict[str]", "GET POST", "django")
)
django.describe("django.http.request.HttpHeaders", returns={"get __getitem__": "str"})
django.describe(
    SESSION,
    methods="flush cycle_key set_expiry get_expiry_age get_expiry_date save create delete clear update",
    fields={"session_key": "str"},
    returns={"get pop setdefault __getitem__": "Any"},
)
django.describe(
    f"{RESPONSE} django.http.JsonResponse django.http.HttpResponseRedirect django.http.HttpResponseBase",
    methods="set_cookie set_signed_cookie delete_cookie has_header setdefault write writelines flush close "
    "items",
    fields={"content": "bytes", "text url charset reason_phrase": "str", "status_code": "int"},
    # The test client gives each response its `json`.
    returns={"get __getitem__": "str", "getvalue": "bytes", "json": "Any"},
)
django.describe(
    "django.template.response.TemplateResponse",
    bases=RESPONSE,
    methods="render",
    fields={"context_data": "dict"},
)
django.returns("django.shortcuts.render", RESPONSE)
django.returns("django.shortcuts.redirect", "django.http.HttpResponseRedirect")
django.returns("django.urls.reverse", "str")
django.returns("django.urls.resolve", "django.urls.ResolverMatch")

django.takes("django.urls.path django.urls.re_path django.conf.urls.url", "view", (REQUEST,), (1,), "view")
django.decorates(
    "contrib.auth.decorators.login_required contrib.auth.decorators.login_not_required "
    "contrib.auth.decorators.permission_required contrib.auth.decorators.user_passes_test "
    "contrib.admin.views.decorators.staff_member_required views.decorators.csrf.csrf_exempt "
    "views.decorators.csrf.csrf_protect views.decorators.csrf.ensure_csrf_cookie "
    "views.decorators.csrf.requires_csrf_token views.decorators.cache.cache_page "
    "views.decorators.cache.never_cache views.decorators.cache.cache_control "
    "views.decorators.http.require_http_methods views.decorators.http.require_GET "
    "views.decorators.http.require_POST views.decorators.http.require_safe views.decorators.http.condition "
    "views.decorators.vary.vary_on_headers views.decorators.vary.vary_on_cookie "
    "views.decorators.gzip.gzip_page views.decorators.clickjacking.xframe_options_exempt "
    "views.decorators.clickjacking.xframe_options_sameorigin",
    "view",
    (REQUEST,),
    module="django",
)
django.takes("django.contrib.auth.decorators.user_passes_test", "test", ("User",), (0,), "test_func")

_MIDDLEWARE_METHODS = {
    "__call__ __acall__ process_request process_view process_exception": (REQUEST,),
    "process_response": (REQUEST, RESPONSE),
    "process_template_response": (REQUEST, "django.template.response.TemplateResponse"),
    "__init__": (f"Callable[{RESPONSE}]",),
}
django.describe("django.utils.deprecation.MiddlewareMixin", passes=_MIDDLEWARE_METHODS)


def _listed_as_middleware(q: Question) -> frozenset[object]:
    found: set[object] = set()
    for file in files_that_set(q.world, "MIDDLEWARE"):
        for name in written_texts(q.world, q.world.global_name(file, "MIDDLEWARE")):
            for origin in q.imported(file, name):
                if isinstance(origin.value, v.Function):
                    found.add((origin.value.file, origin.value.number))
                elif isinstance(origin.value, v.Class):
                    found.update(
                        [
                            (each.file, each.number)
                            for each in q.world.order(origin.value)
                            if isinstance(each, v.Class)
                        ]
                    )
    return frozenset(found)


@django.gives
def _to_middleware(q: Question) -> Origins:
    """A factory is given the next layer, and what it makes is given each request."""
    assert q.function
    file, scope = q.function.file, q.function.scope
    passed: tuple[str, ...] = ()
    if q.holder is not v.NONE:
        passed = next(
            (each for names, each in _MIDDLEWARE_METHODS.items() if scope.name in names.split()), ()
        )
    elif len(scope.parameters) == 1:
        passed = (REQUEST,) if scope.parent else _MIDDLEWARE_METHODS["__init__"]
    if q.position >= len(passed) or (file, scope.parent or q.function.number) not in q.once(
        _listed_as_middleware
    ):
        return ()
    note = f"Django passes `{q.name}` to this middleware, which MIDDLEWARE lists"
    return q.because(q.answer(passed[q.position]), file, scope.offset, note)


def _rows_of_view(q: Question) -> Origins:
    return plain(rows_meant(q, q.own("queryset") or q.own("model") or q.own("form_class.Meta.model")))


@django.word("OwnForm")
def _own_form(q: Question) -> Origins:
    if q.name != "get_form_class" and q.own("get_form_class"):
        return plain(q.instances(values_of(q.world.call_method(plain([q.holder]), "get_form_class"))))
    found = q.instances(values_of(q.own("form_class")))
    return plain(found) or (q.answer("django.forms.ModelForm[T]") if q.own("fields") else ())


_HANDLERS = "get post put patch delete head options trace dispatch setup http_method_not_allowed"
django.describe(
    "django.views.View",
    methods="setup options http_method_not_allowed __init__",
    fields={"request": REQUEST, "kwargs": "dict[str, Any]", "args": "tuple"},
    returns={"dispatch": RESPONSE, "as_view": f"Callable[django.views.View, {RESPONSE}]"},
    passes={_HANDLERS: (REQUEST,)},
    holds=_rows_of_view,
)
django.describe(f"{_GENERIC}.base.ContextMixin", returns={"get_context_data": "dict[str, Any]"})
django.describe(
    f"{_GENERIC}.base.TemplateResponseMixin",
    returns={
        "render_to_response get post": "django.template.response.TemplateResponse",
        "get_template_names": "list[str]",
    },
)
_SHOWN = f"{_GENERIC}.base.TemplateResponseMixin {_GENERIC}.base.ContextMixin django.views.View"
django.describe(
    f"{_GENERIC}.detail.SingleObjectMixin",
    bases=f"{_GENERIC}.base.ContextMixin",
    methods="get_slug_field get_context_object_name",
    fields={"object": "T"},
    returns={"get_object": "T", "get_queryset": f"{QUERYSET}[T]"},
    passes={"get_object": (f"{QUERYSET}[T]",)},
    holds=_rows_of_view,
)
django.describe(
    f"{_GENERIC}.list.MultipleObjectMixin",
    bases=f"{_GENERIC}.base.ContextMixin",
    methods="get_ordering get_paginate_by get_paginator paginate_queryset get_allow_empty",
    fields={"object_list": f"{QUERYSET}[T]"},
    returns={"get_queryset": f"{QUERYSET}[T]"},
    passes={"paginate_queryset get_paginate_by get_paginator": (f"{QUERYSET}[T]",)},
    holds=_rows_of_view,
)
django.describe(
    f"{_GENERIC}.edit.FormMixin",
    bases=f"{_GENERIC}.base.ContextMixin",
    methods="get_prefix",
    returns={
        "get_form": "OwnForm",
        "get_form_class": "type[OwnForm]",
        "get_form_kwargs get_initial": "dict[str, Any]",
        "form_valid form_invalid": RESPONSE,
        "get_success_url": "str",
    },
    passes={"form_valid form_invalid": ("OwnForm",)},
)
django.describe(f"{_GENERIC}.TemplateView", bases=_SHOWN)
django.describe(
    f"{_GENERIC}.RedirectView",
    bases="django.views.View",
    returns={"get_redirect_url": "str", "get": RESPONSE},
)
django.describe(f"{_GENERIC}.DetailView", bases=f"{_GENERIC}.detail.SingleObjectMixin {_SHOWN}")
django.describe(f"{_GENERIC}.ListView", bases=f"{_GENERIC}.list.MultipleObjectMixin {_SHOWN}")
django.describe(f"{_GENERIC}.FormView", bases=f"{_GENERIC}.edit.FormMixin {_SHOWN}")
for _name in ("CreateView", "UpdateView", "DeleteView"):
    django.describe(f"{_GENERIC}.{_name}", bases=f"{_GENERIC}.edit.FormMixin {_GENERIC}.DetailView")
django.describe(
    "django.contrib.auth.mixins.LoginRequiredMixin django.contrib.auth.mixins.PermissionRequiredMixin "
    "django.contrib.auth.mixins.UserPassesTestMixin django.contrib.auth.mixins.AccessMixin",
    methods="handle_no_permission get_login_url has_permission get_permission_required",
    fields={"request": REQUEST},
    returns={"dispatch": RESPONSE},
    passes={"dispatch": (REQUEST,)},
)
