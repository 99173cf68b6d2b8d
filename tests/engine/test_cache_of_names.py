"""What is known by a name alone depends on far-off code, and an edit there must reach it."""

import pytest

WEB = "class Client:\n    def post(self): ...\n"
FILES = {
    "services.py": """\
import boto3, django, web
class Services:
    def __init__(self):
        self.billing_api = web.Client()
    def put_object(self, bucket): ...
class Other:
    def start(self):
        pass
def set_up(app):
    return app
""",
    "views.py": """\
def pay(job):
    job.billing_api.post()
def stock(job):
    job.stock_api.post()
def save(client):
    client.put_object(Bucket="b")
def audit(request):
    request.get_host()
""",
}
EDITS = {
    "the field holds something else": ("services.py", "web.Client()", "[]"),
    "another class gains the field": ("services.py", "pass", "self.billing_api = Other()"),
    "another class gains a new field": ("services.py", "pass", "self.stock_api = web.Client()"),
    "it is stored from outside": ("services.py", "return app", "app.stock_api = web.Client()"),
    "a method takes an operation's keyword": ("services.py", "bucket", "Bucket"),
    "a second framework is imported": ("services.py", "django, web", "django, web, flask"),
    "the parameter is renamed": ("views.py", "request", "incoming"),
}


@pytest.mark.parametrize(("path", "old", "new"), EDITS.values(), ids=EDITS)
def test_an_edit_changes_the_cached_answer_as_it_does_a_fresh_one(scratch, path, old, new):
    def owners(*options):
        calls = scratch.run("--format", "json", *options).json["calls"]
        return [each["top_library"] for each in calls if each["path"] == "views.py"]

    scratch.install("web", "1.0", {"web/__init__.py": WEB})
    scratch.write(FILES)
    before = owners()
    assert before == ["web", "unknown", "boto3", "django"]
    scratch.write({path: FILES[path].replace(old, new)})
    assert before != owners() == owners("--no-cache")
    scratch.write(FILES)
    assert owners() == before
