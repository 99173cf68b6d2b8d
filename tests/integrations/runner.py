"""A stand-in for GitHub's runner: it runs the shell steps of action.yml, and records the other steps."""

import json
import re
import subprocess
from typing import NamedTuple

import yaml


class Job(NamedTuple):
    status: int
    log: str
    outputs: dict
    summary: str
    used: dict  # the inputs of each action that would have run
    failed_step: str | None


def read_outputs(file):
    return dict(line.split("=", 1) for line in file.read_text(encoding="utf-8").splitlines())


class Runner:
    def __init__(self, action_folder, temp, variables, matrix=None, fallback_python=None):
        """With a `fallback_python`, the job has none of its own, and setup-python gives that one."""
        self._fallback_python = fallback_python
        self._action = yaml.safe_load((action_folder / "action.yml").read_bytes())
        self._temp = temp
        self._variables = variables | {"RUNNER_TEMP": str(temp)}
        for name in ("OUTPUT", "STEP_SUMMARY", "ENV", "PATH"):
            self._variables[f"GITHUB_{name}"] = str(temp / name)
            (temp / name).touch()
        self._context = {
            "github.action_path": str(action_folder),
            "github.job": "audit",
            "github.sha": "1" * 40,
            "toJSON(matrix)": json.dumps(matrix, indent=2),
            "runner.os": "Linux",
            "runner.temp": str(temp),
        }

    def run(self, workspace, inputs):
        assert inputs.keys() <= self._action["inputs"].keys()
        for name, declared in self._action["inputs"].items():
            self._context[f"inputs.{name}"] = inputs.get(name, declared["default"])
        status, log, used, failed_step = 0, "", {}, None
        for step in self._action["runs"]["steps"]:
            if not self._evaluate(step.get("if", "'always'")):
                continue
            if self._fallback_python and step.get("id") == "found":
                self._context["steps.fetched.outputs.python-path"] = str(self._fallback_python)
                continue
            if "uses" in step:
                used[step["uses"].partition("@")[0]] = self._filled(step["with"])
                continue
            done = self._shell(step, workspace)
            status, log = done.returncode, log + done.stdout
            if status:
                failed_step = step["name"]
                break
        outputs = self._filled({name: output["value"] for name, output in self._action["outputs"].items()})
        summary = (self._temp / "STEP_SUMMARY").read_text(encoding="utf-8")
        return Job(status, log, outputs, summary, used, failed_step)

    def _shell(self, step, workspace):
        assert "${{" not in step["run"], "an expression in a script could be made to run"
        (self._temp / "OUTPUT").write_text("")
        done = subprocess.run(
            [step["shell"], "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]],
            cwd=workspace,
            env=self._variables | self._filled(step.get("env", {})),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        for name, value in read_outputs(self._temp / "OUTPUT").items():
            self._context[f"steps.{step['id']}.outputs.{name}"] = value
        return done

    def _filled(self, table):
        expression = re.compile(r"\$\{\{(.*?)\}\}")
        return {
            name: expression.sub(lambda match: self._evaluate(match[1]), str(text))
            for name, text in table.items()
        }

    def _evaluate(self, expression):
        """The few operators that action.yml uses, from the loosest to the tightest."""
        operators = {
            "||": lambda a, b: a or b,
            "&&": lambda a, b: a and b,
            "==": lambda a, b: a == b,
            "!=": lambda a, b: a != b,
        }
        for symbol, apply in operators.items():
            if symbol in expression:
                return apply(*map(self._evaluate, expression.split(symbol, 1)))
        name = expression.strip()
        if name.startswith("'"):
            return name.strip("'")
        return self._context.get(name, "") if name.startswith("steps.") else self._context[name]
