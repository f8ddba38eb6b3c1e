"""The three-nucleon force that the options of ``threebody`` and ``me3j`` describe."""

import math
from argparse import Namespace

from moshbrac import threebody as th
from moshbrac._base.files import as_path
from moshbrac._cli.interaction import hbar2_m_of
from moshbrac._cli.output import field
from moshbrac._inputs.warn import warn
from moshbrac._nuclear.flow import checked_lambda
from moshbrac.threebody._force.named import NAMES, find_set, set_of
from moshbrac.threebody._force.tree import nodes_of


class ForceChoice:
    """A named force, a stored one or none; and whether it flows together with the pair force."""

    def __init__(self, args: Namespace, name: str | None) -> None:
        self._args, self.stored = args, None
        self._set = None if name is None else find_set(name)
        self._stored_lam = None
        if name is not None and self._set is None and name.lower() != "none":
            if not as_path(name).is_dir():
                raise ValueError(f"the force {name!r} is no folder, nor one of {NAMES}")
            self.stored = th.Force.load(name)
            nodes = nodes_of(self.stored._definition.recipe())
            self._stored_lam = next((node["lambda"] for node in nodes if "lambda" in node), None)
            self._set = next((set_of(node) for node in nodes if node["kind"] == "chiral"), None)
        if (args.cD, args.cE) != (None, None) and (self.stored or not self._set):
            raise ValueError("--cD and --cE need a named force")
        if args.srg is None and args.evolve:
            raise ValueError("--evolve needs --srg")
        if args.srg is not None:
            checked_lambda(args.srg, args.hw, hbar2_m_of(args))
        if self._stored_lam is not None:
            self._require_stored_lambda(self._stored_lam)
        by_default = bool(self._set and not self._set.lam and self._stored_lam is None)
        self.flows = args.srg is not None and (args.evolve == "all" if args.evolve else by_default)

    def _require_stored_lambda(self, lam: float) -> None:
        if self._args.evolve == "all" or not math.isclose(self._args.srg or lam, lam):
            raise ValueError(
                f"the stored force is already evolved to lambda = {lam:g} / fm: it goes, as it is, "
                f"with a pair force of --srg {lam:g}"
            )

    def initial(self, hw: float, ramp: dict[int, int]) -> th.Force | None:
        """Return the force before any flow; a stored one keeps its own hw and quanta."""
        if self.stored or self._set is None:
            return self.stored
        options = {"hbar2_m": hbar2_m_of(self._args), "cD": self._args.cD, "cE": self._args.cE}
        return th.Force.named(self._set.name, hw, ramp, **options)

    def report(self, force: th.Force | None, has_pair_force: bool) -> None:
        """Say which practice is followed, and warn where the constants were fitted otherwise."""
        srg, fitted = self._args.srg, self._stored_lam or (self._set.lam if self._set else None)
        if force:
            field("3N force", force._definition)
        if self.flows:
            practice = "evolved together with the pair force, induced force included"
        elif self._stored_lam:
            practice = (
                f"stored after the flow; it goes with a pair force evolved to {fitted:g} / fm"
            )
        elif force:
            practice = (
                "not evolved"
                + f"; it goes with a pair force evolved alone to {fitted or 0:g} / fm"
                * bool(fitted)
            )
        else:
            practice = "none, not even the induced force"
        if srg is not None or fitted:
            other = f" (--evolve {'pair' if self.flows else 'all'} does otherwise)"
            field("3N practice", practice + other * (srg is not None and not self._stored_lam))
        if (
            fitted
            and not self.flows
            and (has_pair_force or srg)
            and not math.isclose(srg or 0, fitted)
        ):
            warn(f"this force goes with a pair force that is evolved by --srg {fitted:g}")
