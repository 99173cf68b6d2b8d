"""Django's test cases, client and request factory (topics/testing/tools and advanced)."""

from provenance_audit.frameworks.django.views import REQUEST, RESPONSE, SESSION
from provenance_audit.frameworks.kit import Framework

MODEL = django = Framework("Django")

VERBS = "get post put patch delete head options trace generic request"

django.describe(
    "django.test.SimpleTestCase django.test.TestCase django.test.TransactionTestCase "
    "django.test.LiveServerTestCase",
    methods="assertContains assertNotContains assertRedirects assertTemplateUsed assertTemplateNotUsed "
    "assertFormError assertFormSetError assertHTMLEqual assertHTMLNotEqual assertInHTML assertJSONEqual "
    "assertURLEqual assertXMLEqual assertRaisesMessage assertWarnsMessage assertQuerySetEqual "
    "assertNumQueries captureOnCommitCallbacks settings modify_settings setUpTestData",
    fields={"client": "django.test.Client", "async_client": "django.test.AsyncClient"},
)
django.describe(
    "django.test.Client",
    methods="login force_login logout",
    fields={"session": SESSION, "cookies": "http.cookies.SimpleCookie"},
    returns={VERBS: RESPONSE},
)
django.describe("django.test.RequestFactory", returns={VERBS: REQUEST})
