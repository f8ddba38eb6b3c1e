"""The pair force that SOURCE and the options of a command describe."""

import warnings
from argparse import Namespace

from moshbrac import twobody as tb
from moshbrac._base.checks import quantum_number
from moshbrac._base.files import as_path
from moshbrac._base.indexing import LIMIT
from moshbrac._cli.application_options import BUILT_IN
from moshbrac._cli.output import field, shows_progress
from moshbrac._nuclear.flow import checked_lambda
from moshbrac.twobody._operator import blank_operator
from moshbrac.twobody._relative import evolve
from moshbrac.twobody._relative.read import InteractionFile


def hbar2_m_of(args: Namespace) -> float:
    """Return the option or its default."""
    return tb.HBAR2_M if args.hbar2_m is None else float(args.hbar2_m)


class PairForce:
    """SOURCE at one hw, of which `kept` quanta are needed in the end.

    `bare` has the quanta of the flow, if there is one, and no Coulomb force.
    """

    def __init__(self, args: Namespace, hw: float, kept: int) -> None:
        self._args, self._kept = args, kept
        self._blank = blank_operator(hw, LIMIT, args.jmax, hbar2_m_of(args))
        if args.srg is not None:
            checked_lambda(args.srg, self._blank.hw, self._blank.hbar2_m)
        elif args.srg_nmax is not None:
            raise ValueError("--srg-nmax needs --srg")
        self._file = None
        if args.source.lower() not in BUILT_IN:
            if not (path := as_path(args.source)).exists():
                raise FileNotFoundError(
                    f"SOURCE {args.source!r} is no file, nor one of {', '.join(BUILT_IN)}"
                )
            self._file = InteractionFile(path)
        self._pads = args.pad and self._file is not None and not self._file.is_in_momentum_space()
        self._advice = "raise --srg-nmax, or leave it out"
        nmax = kept if args.srg is None else self._flow_nmax()
        source = self._source(nmax)
        field("interaction", source._operator)
        self.bare = source.resized(nmax, jmax=args.jmax)
        if nmax > source.nmax:
            field(
                "padded",
                f"with zeros, to nmax = {nmax}; this truncates an interaction that goes on",
            )
        if args.jmax is not None and args.jmax < source.jmax:
            field("kept", f"j <= {self.bare.jmax}")

    def _source(self, nmax: int, jmax: int = LIMIT) -> tb.Relative:
        blank = self._blank._replace(nmax=nmax, jmax=min(self._blank.jmax, self._kept + 1, jmax))
        if self._file is None:
            make = getattr(tb, self._args.source.lower())
            made: tb.Relative = make(blank.hw, nmax, jmax=blank.jmax, hbar2_m=blank.hbar2_m)
            return made
        if self._pads:
            blank = blank._replace(nmax=self._file.quanta(blank))
        return tb.Relative(self._file.operator(blank))

    def _flow_nmax(self) -> int:
        if self._args.srg_nmax is not None:
            if (nmax := quantum_number(self._args.srg_nmax, "srg-nmax")) < self._kept:
                raise ValueError(
                    f"--srg-nmax must be at least the {self._kept} quanta that are kept"
                )
            return nmax
        most, self._advice = LIMIT, f"{LIMIT} quanta are the limit, so choose a larger hw"
        if (
            self._file is not None
            and not self._pads
            and (most := self._file.quanta(self._blank)) < LIMIT
        ):
            self._advice = (
                "the file's mesh cannot carry more quanta at this hw"
                if self._file.is_in_momentum_space()
                else "the file has no more quanta"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the chosen space is read again, and warns then
            return evolve.sufficient_nmax(
                lambda nmax: self._source(nmax, 2).resized(nmax)._operator,
                self._args.srg,
                self._kept,
                max(most, self._kept),
            )

    def final(self) -> tb.Relative:
        """Return it with the Coulomb force and the flow that are asked for."""
        args, relative = self._args, self.bare
        if args.coulomb:
            jmax = min(self._blank.jmax, self._kept + 1)
            coulomb = tb.coulomb(relative.hw, relative.nmax, jmax=jmax, hbar2_m=relative.hbar2_m)
            field(
                "added",
                f"Coulomb, j <= {coulomb.jmax}" + ", before the flow" * (args.srg is not None),
            )
            relative += coulomb
        if args.srg is not None:
            chosen = "--srg-nmax overrides this choice" if args.srg_nmax is None else "as asked"
            field("SRG", f"to lambda = {args.srg:g} / fm, within nmax = {relative.nmax} ({chosen})")
            operator, progress = (
                relative._operator.cut(relative.nmax, self._kept + 1),
                shows_progress(relative.nmax > 60),
            )
            relative = tb.Relative(
                evolve.evolved(operator, args.srg, self._kept, progress, self._advice)
            )
        return relative.resized(self._kept)
