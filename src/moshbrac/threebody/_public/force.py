"""`Force`: a three-nucleon force in the Jacobi basis."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from moshbrac._base.checks import flag, real_number, thread_request
from moshbrac._base.files import as_path
from moshbrac._base.memory import Array
from moshbrac._base.types import AnyPath, Flag, Real, Whole
from moshbrac._inputs.units import checked_oscillator, require_same_oscillator
from moshbrac._inputs.user_functions import require_parameters
from moshbrac._nuclear.flow import checked_lambda
from moshbrac._nuclear.orbits import odd_of
from moshbrac._resumable.writer import checked_executor
from moshbrac.threebody._basis.channels import (
    Channel,
    channels_of,
    checked_ramp,
    checked_two_J,
    checked_two_T,
    reachable,
    steps_of,
)
from moshbrac.threebody._force import storage
from moshbrac.threebody._force.chiral.source import Chiral, Parameters, checked_parameters
from moshbrac.threebody._force.evolved import Evolved
from moshbrac.threebody._force.named import NAMES, find_set
from moshbrac.threebody._force.sources import Converted, Matrices, Sum, resized
from moshbrac.threebody._force.tree import Node
from moshbrac.threebody._hamiltonian.nucleon_pairs import checked_relative
from moshbrac.threebody._public.lab import Lab, checked_triple_space
from moshbrac.twobody import HBAR2_M, Relative

Quanta = Whole | Mapping[Any, Whole]
_DESCRIPTION = 320  # characters, so that a file's title keeps room for the rest


def node_of(force: object, name: str) -> Node:
    """Return the contents of a user's force."""
    if not isinstance(force, Force):
        raise TypeError(f"{name} must be a threebody.Force, not {type(force).__name__}")
    return force._definition


class Force:
    """An isoscalar three-nucleon force: one symmetric matrix per channel (two_J, parity, two_T).

    Make one with `chiral`, `named`, `from_matrices`, `evolved` or `load`. It is immutable, and
    computes channels when they are asked for. Forces of one `hw` and `hbar2_m` add, up to the
    smaller `nmax`, and numbers multiply them. It pickles for workers of the same release, and
    `store` keeps it for good.
    """

    __array_ufunc__ = None  # so that NumPy's numbers leave the product to us

    def __init__(self, definition: Node) -> None:
        if not isinstance(definition, Node):
            raise TypeError("make a Force with chiral, named, from_matrices, evolved or load")
        self._definition = definition._replace(description=definition.description[:_DESCRIPTION])

    @classmethod
    def chiral(
        cls,
        hw: Real,
        nmax: Quanta,
        *,
        c1: Real = 0,
        c3: Real = 0,
        c4: Real = 0,
        cD: Real = 0,
        cE: Real = 0,
        local_cutoff: Real | None = None,
        nonlocal_cutoff: Real | None = None,
        power: Whole = 2,
        two_J_max: Whole | None = None,
        hbar2_m: Real = HBAR2_M,
        g_A: Real = 1.29,
        f_pi: Real = 92.2,
        m_pi: Real = 138.038,
        lambda_chi: Real = 700,
    ) -> "Force":
        """Make the chiral force at N2LO, with elements that are right to 1e-6 MeV.

        Its five terms are cached, so other constants on the same terms cost next to nothing.

        Parameters
        ----------
        hw : float
            The oscillator energy in MeV.
        nmax : int or dict
            The largest number of quanta, or a ramp ``{largest two_J: nmax}``.
        c1, c3, c4 : float, optional
            The constants of two-pion exchange, in 1 / GeV.
        cD, cE : float, optional
            Those of the one-pion and the contact term.
        local_cutoff, nonlocal_cutoff : float
            In MeV; one or both. The first damps each momentum transfer by exp(-(q / cutoff)^(2
            power)), and the second the states by exp(-(m T / cutoff^2)^power).
        power : int, optional
        two_J_max : int, optional
            Twice the J beyond which the force is zero.
        hbar2_m : float, optional
            hbar^2 / m of a nucleon, in MeV fm^2.
        g_A, f_pi, m_pi, lambda_chi : float, optional
            The axial coupling; and the pion's decay constant and mass and the chiral scale, in MeV.

        Returns
        -------
        Force

        Raises
        ------
        ValueError
            If there is no cutoff, one is not in MeV, or the elements cannot be converged.
        """
        parameters = checked_parameters(
            c1=c1, c3=c3, c4=c4, cD=cD, cE=cE, local_cutoff=local_cutoff,
            nonlocal_cutoff=nonlocal_cutoff, power=power, g_A=g_A, f_pi=f_pi, m_pi=m_pi,
            lambda_chi=lambda_chi,
        )  # fmt: skip
        return cls._chiral(parameters, f"N2LO ({parameters})", hw, nmax, two_J_max, hbar2_m)

    @classmethod
    def _chiral(
        cls,
        parameters: Parameters,
        description: str,
        hw: Real,
        nmax: Quanta,
        two_J_max: Whole | None,
        hbar2_m: Real,
    ) -> "Force":
        oscillator, ramp = checked_oscillator(hw, hbar2_m), checked_ramp(nmax, two_J_max)
        return cls(Node(*oscillator, ramp, description, Chiral(parameters, *oscillator, ramp[0])))

    @classmethod
    def named(
        cls,
        name: str,
        hw: Real,
        nmax: Quanta,
        *,
        two_J_max: Whole | None = None,
        hbar2_m: Real = HBAR2_M,
        cD: Real | None = None,
        cE: Real | None = None,
    ) -> "Force":
        """Make a published chiral force; docs/forces.md says which pair force each goes with.

        Parameters
        ----------
        name : str
            EM1.8/2.0, EM2.0/2.0, EM2.2/2.0, PWA2.0/2.0, N2LOsat, DN2LOGO394, DN2LOGO450, 3NF400,
            3NF500, N3LO-lnl or N4LO-lnl.
        hw, nmax, two_J_max, hbar2_m
            As for `chiral`.
        cD, cE : float, optional
            In place of the set's own.

        Returns
        -------
        Force
        """
        if not isinstance(name, str) or (found := find_set(name)) is None:
            raise ValueError(f"name {name!r} is no known force; those are {NAMES}")
        changes: dict[str, Any] = {
            k: real_number(x, k) for k, x in (("cD", cD), ("cE", cE)) if x is not None
        }
        parameters = found.parameters._replace(**changes)
        description = f"{found.name} (cD = {parameters.cD:.9g}, cE = {parameters.cE:.9g})"
        return cls._chiral(parameters, description, hw, nmax, two_J_max, hbar2_m)

    @classmethod
    def from_matrices(
        cls,
        f: Callable[[int, int, int], ArrayLike],
        hw: Real,
        nmax: Quanta,
        *,
        two_J_max: Whole | None = None,
        hbar2_m: Real = HBAR2_M,
    ) -> "Force":
        """Take matrices as they are, when they are asked for.

        Parameters
        ----------
        f : callable
            ``f(two_J, parity, two_T)`` gives what `matrix` is to return, or 0. A matrix of the
            wrong shape, or one that is not finite or not symmetric, raises ValueError then.
        hw, nmax, two_J_max, hbar2_m
            As for `chiral`.

        Returns
        -------
        Force
        """
        require_parameters(f, "f", ("two_J", "parity", "two_T"), "a channel")
        oscillator, ramp = checked_oscillator(hw, hbar2_m), checked_ramp(nmax, two_J_max)
        sizes = {channel: channel.size(ramp[channel.two_J // 2]) for channel in channels_of(ramp)}
        return cls(Node(*oscillator, ramp, "oscillator matrices", Matrices(f, sizes)))

    @classmethod
    def evolved(
        cls,
        v: Relative,
        lam: Real,
        nmax: Quanta,
        *,
        initial: "Force | None" = None,
        two_J_max: Whole | None = None,
    ) -> "Force":
        """Make the partner of ``v.evolved(lam)``: the induced force, and any initial one evolved.

        T + V + `initial` flows in each channel; then T and the evolved pair force are subtracted.

        Parameters
        ----------
        v : moshbrac.twobody.Relative
            The bare pair force, which is evolved within its own nmax. Its waves of isospin 1 are
            averaged over the charges, so leave the Coulomb force out.
        lam : float
            The resolution lambda in 1 / fm.
        nmax : int or dict
            The space of the three-body flow, as for `chiral`; at most that of `v` and `initial`.
        initial : Force, optional
            The bare three-nucleon force.
        two_J_max : int, optional

        Returns
        -------
        Force
        """
        ramp = checked_ramp(nmax, two_J_max)
        checked_relative(v, ramp[0], "v")
        value, parts = checked_lambda(lam, v.hw, v.hbar2_m), []
        if initial is not None:
            parts.append(node_of(initial, "initial"))
            require_same_oscillator(v, initial, "evolve forces")
            for i, quanta in enumerate(ramp):
                parts[0].require_quanta(2 * i + 1, quanta, "nmax", "initial")
        start = f"{parts[0].description} and the" if parts else "the"
        description = f"{start} induced force, from the SRG to lambda = {value:g} / fm"
        return cls(
            Node(v.hw, v.hbar2_m, ramp, description, Evolved(v, value, ramp[0]), tuple(parts))
        )

    @classmethod
    def load(cls, path: AnyPath) -> "Force":
        """Open what `store` wrote. A channel is read, and its checksum compared, when it is used.

        Parameters
        ----------
        path : str or os.PathLike

        Returns
        -------
        Force

        Raises
        ------
        FileNotFoundError
            If `path` holds no stored force.
        ValueError
            If it is unfinished or damaged.
        """
        return cls(storage.load(as_path(path)))

    @property
    def hw(self) -> float:
        """float: The oscillator energy in MeV."""
        return self._definition.hw

    @property
    def hbar2_m(self) -> float:
        """float: hbar^2 / m of a nucleon, in MeV fm^2."""
        return self._definition.hbar2_m

    @property
    def nmax(self) -> int:
        """int: The largest number of quanta in any channel."""
        return self._definition.ramp[0]

    @property
    def ramp(self) -> dict[int, int]:
        """dict: The quanta by J, as ``{largest two_J: nmax}``."""
        return steps_of(self._definition.ramp)

    @property
    def two_J_max(self) -> int:
        """int: Twice the J beyond which the force is zero."""
        return self._definition.two_J_max()

    def channels(self) -> list[tuple[int, int, int]]:
        """List the channels up to `two_J_max` that have states.

        Returns
        -------
        list of (two_J, parity, two_T)
        """
        return [(J, parity, T) for J, parity, T in channels_of(self._definition.ramp)]

    def matrix(self, two_J: Whole, parity: Whole, two_T: Whole, *, progress: Flag = False) -> Array:
        """Compute one channel.

        Parameters
        ----------
        two_J : int
        parity : {1, -1}
        two_T : {1, 3}
        progress : bool, optional
            Show a progress bar; needs tqdm.

        Returns
        -------
        numpy.ndarray
            A new symmetric array in MeV, on the columns of `nucleon_basis` for the shells of that
            parity, lowest first. Beyond `two_J_max` it is zero.

        Raises
        ------
        MemoryError
            If the work would not fit.
        """
        channel = Channel(checked_two_J(two_J), 1 - 2 * odd_of(parity), checked_two_T(two_T))
        return self._definition.checked_matrix(
            channel, self._definition.nmax_at(channel.two_J), progress
        )

    def resized(self, nmax: Quanta, *, two_J_max: Whole | None = None) -> "Force":
        """Truncate the matrices, or pad them with zeros.

        Parameters
        ----------
        nmax : int or dict
            As for `chiral`. Padding truncates a force that goes on beyond its old nmax.
        two_J_max : int, optional
            Also drop the channels of larger J.

        Returns
        -------
        Force
        """
        return type(self)(resized(self._definition, checked_ramp(nmax, two_J_max)))

    def at_frequency(self, hw: Real) -> "Force":
        """Expand the force in the states of another oscillator, with the same quanta.

        The elements near `nmax` miss what lay beyond it, so convert a larger space than you keep.

        Parameters
        ----------
        hw : float
            The new oscillator energy in MeV.

        Returns
        -------
        Force
        """
        old, (new, _) = self._definition, checked_oscillator(hw, self.hbar2_m)
        description = f"{old.description}, converted from hw = {old.hw:g}"
        return (
            self
            if new == old.hw
            else type(self)(Node(new, old.hbar2_m, old.ramp, description, Converted(), (old,)))
        )

    def store(
        self,
        path: AnyPath,
        *,
        executor: Executor | None = None,
        overwrite: Flag = False,
        progress: Flag = False,
    ) -> None:
        """Compute all channels to disk; `load` opens them.

        Calling it again for the same force resumes an interrupted run, and mends damaged files.

        Parameters
        ----------
        path : str or os.PathLike
            A new or empty directory, or one that holds this force, whole or in part.
        executor : concurrent.futures.Executor, optional
            Gets one task per channel, the largest first. Its workers must see `path`.
        overwrite : bool, optional
            Replace a different force. The old one stays whole until the new one is.
        progress : bool, optional
            Show a progress bar; needs tqdm.

        Raises
        ------
        FileExistsError
            If `path` holds anything else and `overwrite` is false, or if a later call to the same
            `path` has taken over.
        """
        options = checked_executor(executor), flag(overwrite, "overwrite"), progress
        storage.store(self._definition, as_path(path), *options)

    def to_lab(
        self, emax: Whole, e3max: Whole, e2max: Whole | None = None, *, threads: Whole | None = None
    ) -> Lab:
        """Turn to single-particle states. Nothing is computed until it is asked for.

        Parameters
        ----------
        emax : int
            The largest 2n + l of one nucleon.
        e3max : int
            The largest sum of all three. Each J up to `two_J_max` must have that many quanta.
        e2max : int, optional
            The largest sum of two; 2 emax by default.
        threads : int, optional
            For ordering, formatting and compressing files, as for `moshbrac.block`. The matrix
            products use the threads of NumPy's BLAS or, if threadpoolctl is installed, these.

        Returns
        -------
        Lab
        """
        return Lab(
            self._definition, checked_triple_space(emax, e3max, e2max), thread_request(threads)
        )

    def __add__(self, other: "Force") -> "Force":
        if not isinstance(other, Force):
            return NotImplemented
        require_same_oscillator(self, other, "add forces")
        first, second = parts = self._definition, other._definition
        momenta = range(1, max(self.two_J_max, other.two_J_max) + 1, 2)
        ramp = reachable(tuple(min(part.nmax_at(two_J) for part in parts) for two_J in momenta))
        description = f"{first.description} + {second.description}"
        return type(self)(Node(self.hw, self.hbar2_m, ramp, description, Sum([1.0, 1.0]), parts))

    def __radd__(self, other: int) -> "Force":
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __mul__(self, factor: Real) -> "Force":
        number, old = real_number(factor, "the factor"), self._definition
        description = f"{number:g} ({old.description})"
        return type(self)(old._replace(description=description, source=Sum([number]), parts=(old,)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Real) -> "Force":
        return self * (1 / real_number(divisor, "the divisor"))

    def __neg__(self) -> "Force":
        return self * -1

    def __sub__(self, other: "Force") -> "Force":
        return self + -other if isinstance(other, Force) else NotImplemented

    def __repr__(self) -> str:
        return f"<Force: {self._definition}>"
