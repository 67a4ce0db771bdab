#!/usr/bin/env python3
"""Checks that Storm, given the exported PRISM models, finds what `stabex check` finds.

usage: compare.py PATH_TO_STABEX [SCENARIO...]
needs: pip install stormpy==2.0.0

Without scenarios it takes the paper's four algorithms, with and without the transformer, and the
files beside this script and some of ../papers, which between them use most of the language.
"""
import json
import math
import re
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


def with_moves(text: str, daemon: str) -> str:
    """Replaces the reward for a step by the expected number of nodes that move in it."""
    enabled = "(" + " + ".join(f"({name} ? 1 : 0)" for name in re.findall(r"formula (enabled\d+) =", text)) + ")"
    movers = {"central": "1", "synchronous": enabled, "distributed": f"{enabled} / (2 - 2 * pow(0.5, {enabled}))"}[daemon]
    return re.sub(r'rewards "steps".*?endrewards', f'rewards "moves"\n  !terminal : {movers};\nendrewards', text, flags=re.DOTALL)


def differences(stabex: str, setting: list[str]) -> list[str]:
    report = json.loads(run(stabex, "check", *setting, "--only", "all", "--json"))
    texts = [run(stabex, "export", *setting, "--to", to) for to in ("prism", "prism-dtmc")]
    mdp, dtmc = map(Model, texts)
    holding = report["holding_time"] or {}
    stays = [time for time, is_legitimate in zip(dtmc.values('R=? [F !"legitimate"]'), dtmc.values('"legitimate"')) if is_legitimate]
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
        "silent": (report["silent"], not any(mdp.values('"legitimate" & !"terminal"'))),
        "holding_time.min": (holding.get("min"), finite(min(stays, default=math.inf))),
        "holding_time.max": (holding.get("max"), finite(max(stays, default=math.inf))),
    }
    # The model has no label for a served node.
    if report.get("service", {}).get("unfair", True):
        converges = min(mdp.values('Pmin=? [F "legitimate"]')) == 1
        pairs["almost_sure.unfair"] = (report["almost_sure"]["unfair"], report["closure"] and converges)
    if setting[-1] != "locally-central":
        expected, moves = report["expected_moves"] or {}, Model(with_moves(texts[1], setting[-1])).values('R=? [F "legitimate"]')
        pairs["expected_moves.max"] = (expected.get("max"), finite(max(moves)))
        pairs["expected_moves.mean"] = (expected.get("mean"), finite(sum(moves) / len(moves)))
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
