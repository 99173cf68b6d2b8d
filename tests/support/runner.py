"""Builds the project of a Markdown case, runs the command on it and lists what differs."""

import shlex
from collections import defaultdict

from support.annotations import read_annotations, without_annotations, wrong_findings, wrong_owners

_SITE_PACKAGES = "site-packages/"


def faults(case, scratch):
    annotations = build(case, scratch)
    if not any(annotations.values()) and not case.settings.keys() & {"exit", "stderr", "assert"}:
        yield "the case expects nothing: annotate it, or set `exit: 0`"
    outcome = scratch.run(*shlex.split(case.setting("run", ".")), "--format", "json")
    if str(outcome.status) not in case.setting("exit", "0 1").split():
        yield f"exit {outcome.status}: {outcome.stderr}"
    for text in case.settings.get("stderr", ()):
        if text not in outcome.stderr:
            yield f"stderr lacks {text!r}: {outcome.stderr}"
    if outcome.status == 2:
        return
    report = outcome.json
    watched = case.setting("watch", "*").split()
    findings = [found for found in report.get("findings", ()) if "*" in watched or found["rule"] in watched]
    yield from wrong_findings(annotations.pop("finding", ()), findings)
    yield from wrong_owners(annotations.pop("owner", ()), report.get("calls", ()))
    yield from _wrong_definitions(annotations.pop("definition", ()), scratch)
    yield from (f"unknown annotation {kind!r}" for kind in annotations)
    for claim in case.settings.get("assert", ()):
        if not eval(claim, {"out": report, "stderr": outcome.stderr, "root": scratch.root}):
            yield f"false: {claim}"


def _wrong_definitions(annotations, scratch):
    for annotation in annotations:
        outcome = scratch.run("definition", f"{annotation}:{annotation.column}", "--format", "json")
        handles = [definition["handle"] for definition in outcome.json["definitions"]] or ["none"]
        if handles != annotation.words:
            yield f"{annotation}:{annotation.column}: defined by {handles}, not {annotation.words}"


def build(case, scratch):
    """Write the files, and return their annotations by kind."""
    annotations = defaultdict(list)
    installed, requires = defaultdict(dict), defaultdict(list)
    distribution = None
    for path, file in case.files.items():
        if path.startswith(_SITE_PACKAGES):
            distribution = file.distribution or distribution
            if distribution is None:
                raise ValueError(f"{path} needs a distribution, as in `{path}`, from httpx 0.28.1:")
            installed[distribution][path.removeprefix(_SITE_PACKAGES)] = file.text.encode()
            requires[distribution] += file.requires
        else:
            scratch.write({path: without_annotations(file.text).encode()})
            for annotation in read_annotations(path, file.text):
                annotations[annotation.kind].append(annotation)
    for distribution, files in installed.items():
        scratch.install(*distribution, files, requires[distribution])
    return annotations
