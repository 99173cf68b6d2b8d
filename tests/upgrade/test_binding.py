"""A call is reported exactly when Python refuses it, on random signatures and calls."""

import random

import pytest

NAMES = "abcd"


def signature(dice):
    names = list(NAMES[: dice.randint(0, 4)])
    first_default = dice.randint(0, 4)
    written = [name + "=0" * (at >= first_default) for at, name in enumerate(names)]
    star = dice.randint(0, len(names))
    marker = dice.choice(["*args", "*"] if star < len(names) else ["*args", ""])
    slash = dice.randint(0, star)
    parts = [*written[:slash], "/" * bool(slash), *written[slash:star], marker, *written[star:]]
    return ", ".join(filter(None, [*parts, "**kwargs" * (dice.random() < 0.2)]))


def arguments(dice):
    return ", ".join(
        ["0"] * dice.randint(0, 3) + [f"{name}=0" for name in dice.sample(NAMES, dice.randint(0, 2))]
    )


@pytest.mark.parametrize("seed", range(3))
def test_binding_agrees_with_python(scratch, seed):
    dice = random.Random(seed)
    library, calls = "", []
    for number in range(60):
        library += f"def f{number}({signature(dice)}): ...\n"
        library += f"class C{number}:\n    def __init__(self, {signature(dice)}): ...\n"
        library += f"def g{number}(*args, **kwargs): return f{number}(*args, **kwargs)\n"
        calls += [f"{kind}{number}({arguments(dice)})" for kind in "fC" for _ in range(3)]
        calls.append(f"g{number}(0, {arguments(dice)})")
    scratch.install("acme", "1.0", {"acme.py": library})
    scratch.write({"main.py": "import acme\n" + "".join(f"acme.{call}\n" for call in calls)})
    names, refused = {}, set()
    exec(library, names)
    for line, call in enumerate(calls, 2):
        try:
            eval(call, names)
        except TypeError:
            refused.add(line)
    assert {line for rule, _, line in scratch.findings() if rule == "wrong-arguments"} == refused
