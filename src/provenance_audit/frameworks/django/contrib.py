"""The applications that come with Django (ref/contrib: auth, admin, contenttypes, sites, syndication)."""

from provenance_audit.frameworks.django.models import MANAGER, QUERYSET, ROW, rows_meant
from provenance_audit.frameworks.django.views import REQUEST, RESPONSE
from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.frameworks.kit.searches import written_texts
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Arguments, Frame, Origins, plain
from provenance_audit.resolve import values as v

MODEL = django = Framework("Django")

_AUTH = "django.contrib.auth.models"

django.describe(
    f"{_AUTH}.AbstractBaseUser django.contrib.auth.base_user.AbstractBaseUser",
    bases=ROW,
    methods="set_password check_password acheck_password set_unusable_password has_usable_password "
    "get_session_auth_hash natural_key",
    fields={"password": "str", "last_login": "datetime.datetime", "is_authenticated is_anonymous": "bool"},
    returns={"get_username normalize_username": "str"},
)
django.describe(
    f"{_AUTH}.PermissionsMixin",
    bases=ROW,
    methods="has_perm has_perms has_module_perms ahas_perm",
    fields={"groups": f"{MANAGER}[{_AUTH}.Group]", "user_permissions": f"{MANAGER}[{_AUTH}.Permission]"},
    returns={"get_all_permissions get_user_permissions get_group_permissions": "set[str]"},
)
django.describe(
    f"{_AUTH}.AbstractUser",
    bases=f"{_AUTH}.AbstractBaseUser {_AUTH}.PermissionsMixin",
    methods="email_user",
    fields={
        "username email first_name last_name": "str",
        "date_joined": "datetime.datetime",
        "objects": f"{_AUTH}.UserManager[Self]",
    },
    returns={"get_full_name get_short_name": "str"},
)
django.describe(f"{_AUTH}.User", bases=f"{_AUTH}.AbstractUser")
django.describe(
    f"{_AUTH}.BaseUserManager django.contrib.auth.base_user.BaseUserManager",
    bases=MANAGER,
    returns={"normalize_email": "str", "get_by_natural_key": "T"},
)
django.describe(
    f"{_AUTH}.UserManager",
    bases=f"{_AUTH}.BaseUserManager",
    returns={"create_user create_superuser": "T", "with_perm": f"{QUERYSET}[T]"},
)
django.describe(
    f"{_AUTH}.Group",
    bases=ROW,
    fields={"name": "str", "permissions": f"{MANAGER}[{_AUTH}.Permission]", "user_set": f"{MANAGER}[User]"},
)
django.describe(f"{_AUTH}.Permission", bases=ROW, fields={"name codename": "str"})
django.describe("django.contrib.sessions.models.Session", bases=ROW, returns={"get_decoded": "dict"})
django.returns("authenticate get_user", "User", module="django.contrib.auth")
django.describe(
    "django.contrib.auth.backends.BaseBackend django.contrib.auth.backends.ModelBackend",
    methods="has_perm user_can_authenticate get_all_permissions",
    returns={"authenticate get_user": "User"},
    passes={
        "authenticate": (REQUEST,),
        "has_perm has_module_perms get_all_permissions user_can_authenticate": ("User",),
    },
)
for _name in (
    "LoginView",
    "PasswordChangeView",
    "PasswordResetView",
    "PasswordResetConfirmView",
    "LogoutView",
):
    django.describe(f"django.contrib.auth.views.{_name}", bases="django.views.generic.FormView")
django.describe(
    "django.contrib.auth.forms.UserCreationForm django.contrib.auth.forms.UserChangeForm",
    bases="django.forms.ModelForm",
    holds="User",
)
django.describe(
    "django.contrib.auth.forms.AuthenticationForm",
    bases="django.forms.Form",
    returns={"get_user": "User"},
    passes={"confirm_login_allowed": ("User",)},
)

_CONTENT_TYPE = "django.contrib.contenttypes.models.ContentType"
_SITE = "django.contrib.sites.models.Site"
django.describe(
    _CONTENT_TYPE,
    bases=ROW,
    methods="get_object_for_this_type",
    fields={"objects": f"{_CONTENT_TYPE}Manager[Self]", "app_label model": "str"},
    returns={"model_class": f"type[{ROW}]"},
)
django.describe(f"{_CONTENT_TYPE}Manager", bases=MANAGER, returns={"get_for_model get_for_id": _CONTENT_TYPE})
django.describe(_SITE, bases=ROW, fields={"objects": f"{_SITE}Manager[Self]", "domain name": "str"})
django.describe(f"{_SITE}Manager", bases=MANAGER, returns={"get_current": _SITE})
django.returns("django.contrib.sites.shortcuts.get_current_site", _SITE)


def _administered(q: Question) -> Origins:
    """The model that an admin class is registered for, by decorator or by call, or an inline's own."""
    cls = v.holder_class(q.holder)
    if not isinstance(cls, v.Class) or not cls.file.in_project:
        return ()
    frame = Frame(q.world, cls.file)
    q.world.note_uses(cls.file, "register")
    named = list(q.own("model"))
    for ref in cls.file.index.called.get("register", ()):
        call = n.expect(n.Call, frame.nodes[ref])
        arguments = Arguments.of(frame, ref)
        if ref in cls.scope.decorators or (
            len(call.arguments) == 2 and cls in [o.value for o in arguments.at(1)]
        ):
            named += arguments.at(0)
    return plain(rows_meant(q, tuple(named)))


_ROWS = f"{QUERYSET}[T]"
django.describe(
    "django.contrib.admin.ModelAdmin django.contrib.admin.TabularInline django.contrib.admin.StackedInline "
    "django.contrib.auth.admin.UserAdmin",
    methods="message_user save_model delete_model delete_queryset save_formset save_related "
    "has_add_permission has_change_permission has_delete_permission has_view_permission "
    "has_module_permission get_fields get_fieldsets get_readonly_fields get_list_display get_search_results "
    "formfield_for_foreignkey formfield_for_manytomany formfield_for_dbfield get_formset log_change __init__",
    fields={"model": "type[T]", "admin_site": "django.contrib.admin.AdminSite"},
    returns={
        "get_queryset": _ROWS,
        "get_object": "T",
        "get_urls": "list",
        "get_actions": "dict",
        "get_form": "type[django.forms.ModelForm]",
        "changelist_view change_view add_view delete_view response_add response_change": RESPONSE,
    },
    passes={
        "get_queryset get_actions get_list_display get_list_filter get_ordering has_add_permission "
        "get_search_fields get_autocomplete_fields get_list_select_related get_list_display_links "
        "get_sortable_by get_changelist get_changeform_initial_data get_object history_view response_delete "
        "has_module_permission changelist_view change_view add_view delete_view changeform_view": (REQUEST,),
        "delete_model get_form get_formset get_fields get_fieldsets get_readonly_fields get_inlines "
        "get_inline_instances get_exclude get_prepopulated_fields get_extra get_max_num get_min_num "
        "has_change_permission has_delete_permission has_view_permission response_add response_change": (
            REQUEST,
            "T",
        ),
        "save_model": (REQUEST, "T", "django.forms.ModelForm[T]"),
        "save_formset": (REQUEST, "django.forms.ModelForm[T]", "django.forms.BaseInlineFormSet"),
        "save_related save_form": (REQUEST, "django.forms.ModelForm[T]"),
        "delete_queryset get_search_results": (REQUEST, _ROWS),
        "formfield_for_foreignkey formfield_for_manytomany formfield_for_dbfield "
        "formfield_for_choice_field": (
            "django.db.models.Field",
            REQUEST,
        ),
    },
    holds=_administered,
)
django.describe(
    "django.contrib.admin.AdminSite",
    passes={"each_context has_permission get_app_list index app_index login": (REQUEST,)},
)
django.describe(
    "django.contrib.admin.SimpleListFilter",
    returns={"value": "str"},
    passes={"lookups": (REQUEST, "django.contrib.admin.ModelAdmin"), "queryset": (REQUEST, QUERYSET)},
)


def _to_action(q: Question) -> Origins:
    """An action is a method of the admin class, or a function that is given one first."""
    passed = (
        (REQUEST, _ROWS) if q.holder is not v.NONE else ("django.contrib.admin.ModelAdmin", REQUEST, QUERYSET)
    )
    return q.answer(passed[q.position]) if q.position < len(passed) else ()


django.decorates("django.contrib.admin.action", "action", _to_action)
django.decorates("django.contrib.admin.display", "column", ("T",))


@django.gives
def _to_listed_method(q: Question) -> Origins:
    """An admin class names its actions and its columns in strings."""
    assert q.function
    if q.holder is v.NONE or not q.is_a(q.holder, "django.contrib.admin.ModelAdmin"):
        return ()
    for option in ("actions", "list_display", "readonly_fields"):
        if q.function.scope.name in written_texts(q.world, q.own(option)):
            found = _to_action(q) if option == "actions" else q.answer("T" * (q.position == 0))
            note = f"Django passes `{q.name}` to this method, which `{option}` lists"
            return q.because(found, q.function.file, q.function.scope.offset, note)
    return ()


django.describe("django.contrib.syndication.views.Feed", passes={"get_object __call__": (REQUEST,)})
