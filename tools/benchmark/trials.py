"""`tools/bench NAME` runs the trial in benchmark/trial_NAME.py.

The first line of such a module's docstring is its help. It defines `add_arguments(parser)`, and `run(arguments)`,
which prints its results, returns its figures, and raises LabError if the trial fails.
"""
import argparse
import importlib
import json
from pathlib import Path


def add_commands(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(dest="trial", title="trials, each run instead of the comparison")
    for path in sorted(Path(__file__).parent.glob("trial_*.py")):
        module = importlib.import_module(f"benchmark.{path.stem}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(path.stem.removeprefix("trial_"), help=summary.replace("%", "%%"),
                                      description=module.__doc__)
        # Suppressed, so that they may also stand before the trial's name.
        command.add_argument("--quick", action="store_true", default=argparse.SUPPRESS, help="at a small size")
        command.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="end with one line of JSON")
        module.add_arguments(command)
        command.set_defaults(run_trial=module.run)


def run(arguments: argparse.Namespace) -> None:
    figures = arguments.run_trial(arguments)
    if arguments.json:
        print(json.dumps(figures))
