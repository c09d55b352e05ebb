"""The arguments of each command."""

import argparse
from itertools import product
from pathlib import Path

from powertables import __version__
from powertables._pilot.options import OPTION_HELP, REPEATABLE


def _cores(text: str) -> str:
    if text != "all" and not (text.isascii() and text.isdigit() and 0 < int(text[:9]) < 100_000):
        raise argparse.ArgumentTypeError("expected a whole number from 1 up, or 'all'")
    return text


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text[:9]) < 65_536):
        raise argparse.ArgumentTypeError("expected a whole number from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="powertables",
        description="Power and sample-size tables from a short YAML grid.",
        epilog="Exit status: 0 fine, 1 a mismatch or drift, 2 bad input or a run that could not finish.",
    )
    parser.add_argument("--version", action="version", version=f"powertables {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, help: str, add_help: bool = True) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=help, description=help.capitalize() + ".", add_help=add_help, allow_abbrev=False
        )
        added.set_defaults(module=f"powertables._cli.{module}")
        return added

    init = command("init", "config_commands", "write a starter config")
    init.add_argument("folder", nargs="?", default=Path(), type=Path, metavar="DIR", help="where to write config.yaml")
    run = command("run", "config_commands", "make a config's tables and check them against their references")
    run.epilog = "Options after -- go to Snakemake, as in: -- --dry-run"
    check = command("check", "config_commands", "recompute, and compare with the stored outputs and the references")
    for each in (run, check):
        each.add_argument(
            "config", nargs="?", type=Path, metavar="CONFIG", help="the bundled published tables if left out"
        )
        each.add_argument("--out", required=True, type=Path, metavar="DIR", help="the output folder")
        each.add_argument(
            "--cores", default="all", type=_cores, metavar="N", help="how many jobs at once (default: all cores)"
        )
    run.add_argument(
        "--table", action="append", default=[], metavar="NAME", help="make only this table or picture; may be repeated"
    )
    check.add_argument(
        "--figures-only",
        action="store_true",
        help="compare the numbers in the results, references and pictures, and no wording",
    )
    check.add_argument("--junit", type=Path, metavar="FILE", help="write the result as JUnit XML")
    check.add_argument("--markdown", type=Path, metavar="FILE", help="write the result as a Markdown summary")
    solve = command("solve", "calculator", "answer one question, or a small grid", add_help=False)
    solve.add_argument("words", nargs="*")
    solve.add_argument("--json", action="store_true")
    solve.add_argument("--compare", action="store_true")
    solve.add_argument("-h", "--help", action="store_true")
    serve = command("serve", "browser", "open the calculator in a browser")
    serve.add_argument("--port", default=8765, type=_port, metavar="N", help="0 for any free one (default: 8765)")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")
    describe = command("describe", "pilot_data", "give the tests and effect sizes of pilot data")
    describe.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a contingency table, raw rows or group totals, as CSV, TSV, xlsx, sav or dta",
    )
    for each, (name, help) in product((describe, solve), OPTION_HELP.items()):
        action = "append" if name in REPEATABLE else "store"
        each.add_argument(f"--{name.replace('_', '-')}", action=action, metavar="VALUE", help=help)
    describe.add_argument(
        "--alpha", default="0.05", help="the level for the observed power and the replication (default: 0.05)"
    )
    describe.add_argument("--power", default="0.8", help="the power that a replication should have (default: 0.8)")
    describe.add_argument("--json", action="store_true", help="print one flat JSON object")
    return parser


def parse(words: list[str]) -> argparse.Namespace:
    passed_on: list[str] = []
    if words[:1] == ["run"] and "--" in words:
        words, passed_on = words[: words.index("--")], words[words.index("--") + 1 :]
    # argparse takes a value such as -99 for an option, and cannot take options in the middle of a list of words.
    options, joined = [f"--{name.replace('_', '-')}" for name in OPTION_HELP], list[str]()
    for word in words:
        joined += [f"{joined.pop()}={word}"] if joined and joined[-1] in options else [word]
    words = (
        [joined[0], *sorted(joined[1:], key=lambda word: word.startswith("-"))] if joined[:1] == ["solve"] else joined
    )
    return _parser().parse_args(words, argparse.Namespace(snakemake=passed_on))
