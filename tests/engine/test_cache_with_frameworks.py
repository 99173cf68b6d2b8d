"""A model notes all that it reads: after any edit, a cached run gives the bytes of a fresh one."""

import os
import random
import re

import pytest

# Each «a¦b» is one place that an edit can change. A file whose text is blank does not exist.
SITE = {
    "shop/__init__.py": "pass",
    "shop/models.py": """
from django.conf import settings
from django.db import models
class Books(models.«QuerySet¦Manager¦Field»):
    def newest(self):
        return self.«first()¦all()»
class Shelf(«models.Model¦object»):
    def «dust¦wipe»(self): ...
class «Book¦Novel»(models.Model):
    «shelf¦place» = models.«ForeignKey¦OneToOneField¦ManyToManyField»(
        «Shelf¦"Shelf"¦"self"¦settings.AUTH_USER_MODEL»«¦, related_name="books"»
    )
    «objects = Books.as_manager()¦objects = Books()¦pass»
    title = models.«CharField¦DateField»()
    def read(self): ...
""",
    "shop/more/models.py": """«¦from django.db import models
class Label(models.Model):
    shelf = models.ForeignKey("shop.Shelf", related_name="books")»""",
    "shop/settings.py": """
import httpx
«AUTH_USER_MODEL = "shop.Shelf"¦AUTH_USER_MODEL = "shop.Book"¦»
MIDDLEWARE = [«"shop.layers.attach"¦"other.Layer"»]
«MIDDLEWARE += ["shop.layers.attach"]¦MIDDLEWARE.append("shop.layers.attach")¦»
«WEB = httpx.Client()¦WEB = {}¦»
""",
    "shop/layers.py": """
import httpx
def attach(get_response):
    def layer(«request¦request, more»):
        «request.web = httpx.Client()¦request.web = {}¦pass»
    return layer
""",
    "shop/urls.py": """
from «django.urls¦other» import path
from shop import views
def routes():
    return [«path¦print»("a", «views.home¦guard(views.home)¦views.away»)]
«urlpatterns = [path("b", views.away)]¦»
""",
    "shop/forms.py": """
from django import forms
from shop.models import Book, Shelf
class Edit(forms.ModelForm):
    where = forms.«ModelChoiceField(Shelf.objects.all())¦CharField()»
    class Meta:
        model = «Book¦Shelf»
""",
    "shop/views.py": """
from django.conf import settings
from shop.forms import Edit
from shop.models import Book, Shelf
def home(request):
    request.web.get("u"), request.user.dust(), settings.WEB.get("u")
def away(request):
    request.get_host(), Book.objects.newest().read(), Book.objects.get().shelf.dust()
def rows(shelf: Shelf, book: Book, other):
    shelf.books.first().read(), shelf.book_set.all(), book.title.upper(), other.books.filter()
    Edit().save().read(), Edit().cleaned_data["where"].dust(), other.shelf.filter()
""",
    "api/wiring.py": """
import httpx, redis
from typing import Annotated
from fastapi import Depends, FastAPI
from flask import Flask, g
from flask_login import LoginManager
from sqlalchemy import Column, ForeignKey
from sqlalchemy.orm import DeclarativeBase, relationship
def source():
    «return httpx.Client()¦yield redis.Redis()¦pass»
Given = Annotated[object, «Depends(source)¦1»]
async def lifespan(app):
    «yield {"web": httpx.Client()}¦app.state.web = redis.Redis()¦pass»
app = FastAPI(«lifespan=lifespan¦»)
class Own(«Flask¦object»):
    def audit(self): ...
def create():
    flask = Flask()
    «flask.config["WEB"] = httpx.Client()¦flask.config["WEB"] = {}¦g.web = httpx.Client()»
login = LoginManager()
«@login.user_loader¦@other¦»
def load(key):
    return «Ship()¦Own()»
class Ship(DeclarativeBase):
    __tablename__ = «"fleet"¦"boats"»
    def sail(self): ...
class Sailor(DeclarativeBase):
    key = Column(«ForeignKey("fleet.id")¦»)
    ship = relationship("Ship"«¦, backref="crew"¦, uselist=False»)
""",
    "api/routes.py": """
from fastapi import Request
from flask import current_app, g
from flask_login import current_user
from api.wiring import Given, Sailor, Ship
def pay(given: Given, request: Request):
    given.get("u"), request.state.web.get("u"), current_app.config["WEB"].get("u"), g.web.get("u")
    current_app.audit(), current_user.sail(), Sailor().ship.sail(), Ship().crew.append(1)
""",
    "tests/conftest.py": """«¦import httpx, pytest
@pytest.fixture
def web():
    return httpx.Client()¦import pytest
@pytest.fixture(name="web")
def other():
    return {}»""",
    "tests/plugin.py": """
import pytest, redis
«@pytest.fixture¦@pytest.fixture(name="store")¦»
def «web¦cache»():
    yield redis.Redis()
""",
    "tests/test_site.py": """
import pytest
@pytest.mark.parametrize(«"a, b"¦"web"¦"a, web"», [[]])
def test_it(web, store):
    web.get("u"), store.get("u")
""",
}
PLACE = re.compile("«(.*?)»", re.DOTALL)


def save(scratch, chosen):
    for path, template in SITE.items():
        text = PLACE.sub(lambda place, path=path: chosen[path, place.start()], template)
        scratch.write({path: text})
        if not text.strip():
            (scratch.root / path).unlink()


@pytest.mark.parametrize("seed", range(int(os.environ.get("CACHE_SEEDS", 2))))
def test_any_series_of_edits_gives_the_bytes_of_a_run_with_no_cache(scratch, seed):
    rng = random.Random(seed)
    places = {
        (path, each.start()): each[1].split("¦") for path in SITE for each in PLACE.finditer(SITE[path])
    }
    # The first of each is the one that makes the pieces meet.
    chosen = {
        place: options[0] if rng.random() < 0.8 else rng.choice(options) for place, options in places.items()
    }
    arguments, reports = ["--format", "json", "--no-env"], set()
    for place in rng.sample(sorted(places), 12):
        save(scratch, chosen)
        cached = scratch.run(*arguments).stdout
        assert cached == scratch.run(*arguments, "--no-cache").stdout
        reports.add(cached)
        chosen[place] = rng.choice([each for each in places[place] if each != chosen[place]])
    assert len(reports) > 6
