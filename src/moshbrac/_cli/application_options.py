"""The grammar of the commands on two and three nucleons."""

import argparse
import re

from moshbrac._cli.numbers import real, whole

BUILT_IN = ("minnesota", "coulomb", "kinetic")
NUCLEI = {"3H": 1, "3He": -1, "3n": 3, "3p": -3}  # neutrons minus protons

_SOURCES = f"a Notre Dame relative file, a NuHamil momentum-space file, or {', '.join(BUILT_IN)}"


def _nucleus(text: str) -> str:
    other_names = {
        "triton": "3h",
        "h3": "3h",
        "helion": "3he",
        "he3": "3he",
        "nnn": "3n",
        "ppp": "3p",
    }
    name = text.lower().replace("-", "")
    return {key.lower(): key for key in NUCLEI}.get(other_names.get(name, name), text)


def _ramp(text: str) -> int | dict[int, int]:
    if re.fullmatch(r"\s*\d{1,9}\s*", text):
        return int(text)
    steps = [
        re.fullmatch(r"\s*(\d{1,9})\s*:\s*(\d{1,9})\s*", step)
        for step in text.strip("{} ").split(",")
    ]
    ramp = {int(step[1]): int(step[2]) for step in steps if step}
    if len(ramp) < len(steps):
        raise argparse.ArgumentTypeError(
            f"expected an nmax, or 2J:nmax once for each 2J, as in 5:40,7:36,47:24; not {text!r}"
        )
    return ramp


def _add_interaction(parser: argparse.ArgumentParser, is_source: bool = True) -> None:
    group = parser.add_argument_group("interaction")
    group.add_argument("--hw", type=real, required=True, help="the oscillator energy in MeV")
    if is_source:
        parser.add_argument("source", metavar="SOURCE", help=_SOURCES)
        group.add_argument("--coulomb", action="store_true", help="add it between protons")
    else:
        group.add_argument("--pair", dest="source", metavar="SOURCE", help=f"for --srg: {_SOURCES}")
    group.add_argument("--jmax", type=whole, help="drop the relative waves of larger j")
    group.add_argument("--hbar2-m", type=real, metavar="X", help="in MeV fm^2 (default: 41.471)")
    group.add_argument(
        "--pad", action="store_true", help="pad a Notre Dame file with zeros, which truncates it"
    )
    group.add_argument("--srg", type=real, metavar="LAMBDA", help="evolve to LAMBDA, in 1/fm")
    group.add_argument(
        "--srg-nmax", type=whole, metavar="N", help="the pair flow's quanta (default: enough)"
    )


def _add_force(parser: argparse.ArgumentParser, default_ramp: str) -> None:
    group = parser.add_argument_group("three-nucleon force")
    group.add_argument("--cD", type=real, metavar="X", help="in place of a named set's own")
    group.add_argument("--cE", type=real, metavar="X", help="likewise")
    group.add_argument(
        "--evolve",
        choices=["pair", "all"],
        help="with --srg: the pair force alone, or both forces together, induced force included "
        "(default: pair for the EM and PWA sets, all for the other named ones)",
    )
    group.add_argument(
        "--ramp",
        type=_ramp,
        metavar="RAMP",
        help=f"the three-body flow's quanta, as N or 2J:N,2J:N,... (default: {default_ramp})",
    )


def _add_output(parser: argparse.ArgumentParser, endings: str) -> None:
    parser.add_argument("--emax", type=whole, required=True, help="one particle's largest 2n + l")
    parser.add_argument("--e2max", type=whole, help="a pair's (default: twice EMAX)")
    parser.add_argument("-o", "--out", "--output", required=True, metavar="FILE", help=endings)
    parser.add_argument("--overwrite", action="store_true", help="replace what is at FILE")
    parser.add_argument(
        "--threads", type=whole, help="apart from BLAS's own (default: one per CPU)"
    )


def add_twobody(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of that command."""
    _add_interaction(parser)
    _add_output(parser, ".snt or .me2j, either with .gz")
    parser.add_argument("--kinetic", action="store_true", help="add it to a .snt file, for KSHELL")


def add_threebody(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of that command."""
    _add_interaction(parser)
    parser.add_argument("--nmax", type=whole, required=True, help="odd for negative parity")
    parser.add_argument(
        "--nucleus", type=_nucleus, choices=list(NUCLEI), default="3H", help="(default: 3H)"
    )
    parser.add_argument("--J", type=real, default=0.5, help="such as 3/2 (default: 1/2)")
    parser.add_argument("--T", type=real, help="(default: the least that the nucleus has)")
    parser.add_argument("--levels", type=whole, default=1, help="how many energies (default: 1)")
    parser.add_argument(
        "--force", metavar="NAME_OR_FOLDER", help="a named or stored three-nucleon force"
    )
    _add_force(parser, "NMAX")


def add_me3j(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of that command."""
    parser.add_argument(
        "force",
        metavar="NAME_OR_FOLDER",
        help="a named force, a stored one, or none for the induced force alone",
    )
    _add_interaction(parser, is_source=False)
    _add_output(parser, ".me3j, .me3j.gz or .stream.bin")
    parser.add_argument("--e3max", type=whole, required=True, help="all three particles'")
    parser.add_argument(
        "--no2b", action="store_true", help="only the elements of that approximation"
    )
    parser.add_argument("--store", metavar="FOLDER", help="keep the Jacobi matrices for later runs")
    parser.add_argument(
        "--from-hw", type=real, metavar="HW", help="evolve there, then convert to --hw"
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="print the size, memory and time only"
    )
    _add_force(parser, "5:40,7:36,9:32,11:28,47:24")
