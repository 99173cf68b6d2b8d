"""Which commit `only-new` compares with."""

import json

import pytest

from provenance_audit.cli.action_base import find_base


@pytest.fixture
def commits(scratch):
    for _ in range(3):
        scratch.commit()
    return scratch.git("rev-list", "--reverse", "HEAD").split()


def base_for(folder, event, payload, **variables):
    file = folder.parent / "event.json"
    file.write_text(json.dumps(payload))
    return find_base({"GITHUB_EVENT_NAME": event, "GITHUB_EVENT_PATH": str(file), **variables}, folder)


def test_a_trial_merge_is_compared_with_its_first_parent(scratch, commits):
    payload = {"pull_request": {"base": {"sha": commits[0]}}}
    assert base_for(scratch.root, "pull_request", payload, GITHUB_SHA=commits[2]) == commits[1]


def test_a_checkout_of_the_branch_is_compared_with_the_base_of_the_pull_request(scratch, commits):
    payload = {"before": commits[1], "pull_request": {"base": {"sha": commits[0]}}}
    assert base_for(scratch.root, "pull_request", payload, GITHUB_SHA="f" * 40) == commits[0]


def test_a_push_and_a_merge_group_name_their_base(scratch, commits):
    assert base_for(scratch.root, "push", {"before": commits[0]}) == commits[0]
    assert base_for(scratch.root, "merge_group", {"merge_group": {"base_sha": commits[1]}}) == commits[1]


@pytest.mark.parametrize("payload", [{}, {"before": "0" * 40}, {"before": "--all"}])
def test_some_events_have_no_base(scratch, commits, payload):
    assert base_for(scratch.root, "push", payload) is None


def test_a_checkout_of_one_commit_fetches_its_base(scratch, commits, tmp_path):
    clone = tmp_path / "clone"
    scratch.git("clone", "--quiet", "--depth=1", scratch.root.as_uri(), str(clone))
    assert base_for(clone, "pull_request", {}, GITHUB_SHA=commits[2]) == commits[1]
    assert scratch.git("-C", str(clone), "cat-file", "-t", commits[1]) == "commit\n"


def test_a_base_that_cannot_be_fetched_is_left_for_the_audit_to_refuse(scratch, commits):
    assert base_for(scratch.root, "push", {"before": "a" * 40}) == "a" * 40


def test_a_shallow_checkout_of_a_branch_is_deepened_to_the_fork_point(scratch, commits, tmp_path):
    scratch.git("checkout", "--quiet", "-b", "feature", commits[0])
    for name in "ab":
        scratch.write({name: ""})
        scratch.commit()
    clone = tmp_path / "clone"
    scratch.git("clone", "--quiet", "--depth=1", scratch.root.as_uri(), str(clone))
    payload = {"pull_request": {"base": {"sha": commits[2]}}}
    assert base_for(clone, "pull_request", payload, GITHUB_SHA="f" * 40) == commits[2]
    assert scratch.git("-C", str(clone), "merge-base", "HEAD", commits[2]).strip() == commits[0]
