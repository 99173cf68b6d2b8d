"""Whatever a project holds in its source, file names or metadata, no report lets it act."""

import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from sample_results import AWKWARD_TEXTS, with_text_everywhere

from provenance_audit.reports.catalogue import FORMATS, render

pytestmark = pytest.mark.parametrize("text", AWKWARD_TEXTS, ids=ascii)


def reports(name, text):
    """The report with this text, and with a harmless one."""
    return render(name, with_text_everywhere(text)), render(name, with_text_everywhere("plain"))


def outline(markup, without=()):
    """Each tag, with the names of its attributes."""
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, [name for name, _ in attributes]))
    parser.handle_comment = tags.append
    parser.feed(markup)
    return [tag for tag in tags if tag[0] not in without]


@pytest.mark.parametrize("name", FORMATS)
def test_nothing_acts_on_a_terminal_or_a_build_log(name, text):
    report, plain = reports(name, text)
    assert report.replace("\n", "").isprintable()
    assert report.count("\n") == plain.count("\n")
    assert not re.search(r"##\w*\[", report)
    commands = re.findall(r"^\s*::(\S*)", report, re.MULTILINE)
    assert commands == (["error"] if name == "github" else [])


def test_json_gives_the_text_back(text):
    report = json.loads(render("json", with_text_everywhere(text)))
    wanted = text.encode(errors="backslashreplace").decode()
    assert report["findings"][0]["path"] == report["calls"][0]["expression"] == wanted


def test_xml_keeps_its_shape(text):
    report, plain = (
        [node.tag for node in ElementTree.fromstring(xml).iter()] for xml in reports("junit", text)
    )
    assert report == plain


def test_html_keeps_its_shape(text):
    report, plain = (outline(page, without=["code"]) for page in reports("html", text))
    assert report == plain


def test_markdown_keeps_its_shape(text):
    markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    report, plain = (outline(markdown.render(page), without=["code"]) for page in reports("markdown", text))
    assert report == plain
