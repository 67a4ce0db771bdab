#!/usr/bin/env python3
"""Checks that Storm, given the exported PRISM models, finds what `stabex check` finds.

usage: compare.py PATH_TO_STABEX [SCENARIO...]
needs: pip install stormpy==2.0.0

Without scenarios it takes the paper's four algorithms, with and without the transformer, and the
files beside this script and some of ../papers, which between them use most of the language.
"""
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import stormpy

DAEMONS = ["central", "distributed", "synchronous", "locally-central"]
PAPER = [
    ["token-ring"],
    ["tree-leader", "--set", "n=6"],
    ["tree-centers"],
    ["pair"],
    ["token-ring", "--set", "n=5", "--transform"],
    ["tree-leader", "--set", "n=4", "--transform"],
    ["tree-centers", "--set", "n=3", "--transform"],
    ["pair", "--transform"],
]


def run(stabex: str, *arguments: str) -> str:
    return subprocess.run([stabex, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


class Model:
    def __init__(self, text: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.prism")
            path.write_text(text)
            self.program = stormpy.parse_prism_program(str(path))
        self.model = stormpy.build_model(self.program)
        self.initial = list(self.model.initial_states)

    def count(self, label: str) -> int:
        return sum(self.values(f'"{label}"'))

    def values(self, query: str) -> list:
        environment = stormpy.Environment()
        environment.solver().force_soundness = True
        formula = stormpy.parse_properties(query, self.program)[0]
        result = stormpy.model_checking(self.model, formula, environment=environment)
        return [result[state] for state in self.initial]


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def agree(ours: float | None, theirs: float | None) -> bool:
    return ours == theirs or (None not in (ours, theirs) and math.isclose(ours, theirs, rel_tol=1e-5))


def differences(stabex: str, setting: list[str]) -> list[str]:
    report = json.loads(run(stabex, "check", *setting, "--json"))
    mdp, dtmc = (Model(run(stabex, "export", *setting, "--to", to)) for to in ("prism", "prism-dtmc"))
    expected, times = report["expected_steps"] or {}, dtmc.values('R=? [F "legitimate"]')
    pairs = {
        "configurations": (report["configurations"], len(mdp.initial)),
        "legitimate": (report["legitimate"], mdp.count("legitimate")),
        "terminal": (report["terminal"], mdp.count("terminal")),
        "errors": (0, mdp.count("error")),
        "cannot_converge": (report["cannot_converge"], mdp.values('Pmax=? [F "legitimate"]').count(0)),
        "adversarial_expected_steps": (report["adversarial_expected_steps"], finite(max(mdp.values('Rmax=? [F "legitimate"]')))),
        "expected_steps.max": (expected.get("max"), finite(max(times))),
        "expected_steps.mean": (expected.get("mean"), finite(sum(times) / len(times))),
    }
    return [f"{name}: stabex {ours}, Storm {theirs}" for name, (ours, theirs) in pairs.items() if not agree(ours, theirs)]


def main() -> int:
    stabex, given = sys.argv[1], [[scenario] for scenario in sys.argv[2:]]
    here = Path(__file__).parent
    papers = [here.parent / "papers" / f"{name}.yaml" for name in ("any-partner", "paths", "subtrees", "layers", "liar")]
    scenarios = given or PAPER + [[str(path)] for path in sorted(here.glob("*.yaml")) + papers]
    failed = False
    for setting in (scenario + ["--daemon", daemon] for scenario in scenarios for daemon in DAEMONS):
        found = differences(stabex, setting)
        failed |= bool(found)
        print("DIFFERS" if found else "agrees ", *setting, *(f"\n    {line}" for line in found), flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
