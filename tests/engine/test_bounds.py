"""A bound that leaves origins out says so: the call is not complete, and a rule counts it as undecided."""

import pytest

OWN = "import marked\nclass Own:\n    def send(self): ...\n"


def each(count, template):
    return "".join(template.format(number) for number in range(count))


def subclasses(count):
    base = "class Base:\n    def use(self):\n        self.it.send()\n"
    return {"app.py": OWN + base + each(count, "class Heir{}(Base):\n    it = Own()\n")}


def stores(count):
    use = "class Box:\n    def use(self):\n        self.it.send()\n"
    return {"app.py": OWN + use + each(count, "    def set{}(self):\n        self.it = Own()\n")}


def outside_stores(count):
    use = "class Box:\n    def use(self):\n        self.it.send()\n"
    return {"app.py": OWN + use + each(count, "Box().it = Own()\n")}


def fills(count):
    return {"app.py": OWN + "pool = []\n" + each(count, "pool.append(Own())\n") + "pool[0].send()\n"}


def calling_files(count):
    job = "class Job:\n    def run(self, it):\n        it.send()\nJob().run(Own())\n"
    return {
        "app.py": OWN + job,
        **{f"other{n}.py": "def go(job):\n    job.run()\n" for n in range(count - 1)},
    }


@pytest.mark.parametrize(
    ("project", "bound"),
    [(subclasses, 60), (stores, 40), (outside_stores, 40), (fills, 100), (calling_files, 25)],
)
@pytest.mark.parametrize("beyond", [0, 1])
def test_a_bound_leaves_its_mark(scratch, project, bound, beyond):
    scratch.install("marked", "1.0", {"marked/__init__.py": "class Client:\n    def send(self): ...\n"})
    policy = 'rules = [{ name = "fence", forbid = ["marked"] }]'
    scratch.write({**project(bound + beyond), "provenance-audit.toml": policy})
    report = scratch.run("--format", "json").json
    [call] = [call for call in report["calls"] if call["expression"].endswith(".send")]
    assert (call["top_library"], call["complete"], report["rules"][0]["undecided"]) == (
        "local",
        not beyond,
        beyond,
    )
