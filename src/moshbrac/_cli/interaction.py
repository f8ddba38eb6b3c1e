"""The pair force that SOURCE and the options of a command describe."""

from argparse import Namespace

from moshbrac import twobody as tb
from moshbrac._base.checks import quantum_number
from moshbrac._cli.output import field, shows_progress

_LONG_FLOW = 60  # quanta


def hbar2_m_of(args: Namespace) -> float:
    """Return the option or its default."""
    return tb.HBAR2_M if args.hbar2_m is None else float(args.hbar2_m)


def pair_quanta(args: Namespace) -> int:
    """Return e2max, which is at most and by default twice emax."""
    most = 2 * quantum_number(args.emax, "emax")
    return quantum_number(
        most if args.e2max is None else min(most, quantum_number(args.e2max, "e2max")), "e2max"
    )


class PairForce:
    """SOURCE at one hw, of which `kept` quanta are needed in the end."""

    def __init__(self, args: Namespace, hw: float, kept: int) -> None:
        self._args = args
        self._kept = kept
        if args.srg is None and args.srg_nmax is not None:
            raise ValueError("--srg-nmax needs --srg")
        options = {"jmax": args.jmax, "hbar2_m": hbar2_m_of(args), "pad": args.pad}
        self._source = tb.PairSource(args.source, hw, **options)
        self._nmax = kept
        if args.srg is not None:
            self._nmax = self._source.flow_nmax(args.srg, kept, args.srg_nmax)
        original = self._source.original(self._nmax, jmax=kept + 1)
        field("interaction", original.description)
        if self._nmax > original.nmax:
            padding = f"with zeros, to nmax = {self._nmax}"
            field("padded", f"{padding}; this truncates an interaction that goes on")
        if args.jmax is not None and args.jmax < original.jmax:
            field("kept", f"j <= {int(args.jmax)}")

    def bare(self) -> tb.Relative:
        """Return it with the quanta of the flow, and without the Coulomb force."""
        return self._source.bare(self._nmax, jmax=self._kept + 1)

    def final(self) -> tb.Relative:
        """Return it with the Coulomb force and the flow that are asked for."""
        args = self._args
        if args.coulomb:
            last_j = self._kept + 1 if args.jmax is None else min(self._kept + 1, int(args.jmax))
            field("added", f"Coulomb, j <= {last_j}" + ", before the flow" * (args.srg is not None))
        if args.srg is not None:
            chosen = "--srg-nmax overrides this choice" if args.srg_nmax is None else "as asked"
            field("SRG", f"to lambda = {args.srg:g} / fm, within nmax = {self._nmax} ({chosen})")
        return self._source.prepared(
            self._kept,
            lam=args.srg,
            coulomb=bool(args.coulomb),
            flow_nmax=None if args.srg is None else self._nmax,
            progress=shows_progress(self._nmax > _LONG_FLOW),
        )
