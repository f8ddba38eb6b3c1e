"""Three nucleons: the antisymmetric basis and the Hamiltonian."""

import numpy as np

from moshbrac._base.checks import quantum_number, whole_number
from moshbrac._base.memory import Array, require
from moshbrac._base.progress import progress_bar
from moshbrac._base.types import Flag, Whole
from moshbrac._nuclear.oscillator import kinetic_matrix
from moshbrac._nuclear.waves import Wave, put_in_slots, waves
from moshbrac.threebody._hamiltonian import Hamiltonian, Term, require_dense
from moshbrac.threebody._nucleon_states import channel_of, nucleon_shell, shell_bytes, shell_size
from moshbrac.threebody._shell import Integers
from moshbrac.twobody import Relative


def _checked_momenta(two_J: object, two_T: object) -> tuple[int, int]:
    J, T = whole_number(two_J, "two_J"), whole_number(two_T, "two_T")
    if not 0 < J <= 403 or J % 2 == 0:
        raise ValueError(f"two_J must be odd and from 1 to 403, as it is twice J, but is {J}")
    if T not in (1, 3):
        raise ValueError(f"two_T must be 1 or 3, as it is twice T, but is {T}")
    return J, T


def nucleon_basis(nq: Whole, two_J: Whole, two_T: Whole) -> tuple[Integers, Array]:
    """Compute the antisymmetric states of three nucleons with one number of quanta.

    The columns and their signs are the same, to rounding, on every machine and in every release.

    Parameters
    ----------
    nq : int
        The quanta of both Jacobi oscillators; the parity is (-1)^nq.
    two_J, two_T : int
        Twice the total angular momentum and isospin.

    Returns
    -------
    labels : numpy.ndarray
        One row n, l, s, j, t, N, Lambda, 2 j3 for each state |(n l s) j t, (N Lambda 1/2) j3; J T>
        with odd l + s + t.
    columns : numpy.ndarray
        The orthonormal antisymmetric states, as amplitudes on those. There may be none.
    """
    quanta, (J, T) = quantum_number(nq, "nq"), _checked_momenta(two_J, two_T)
    size = shell_size(quanta, J, T)
    what = f"the basis of {size:,} states"
    require(8 * 3 * size * size + 2 * shell_bytes(quanta, J), what, "use fewer quanta")
    labels, shell = nucleon_shell(quanta, J, T)
    return labels, shell.matrix()


def _charge_weights(two_T: int, two_Tz: object) -> dict[int, float] | None:
    """Return the chance of each tz in a pair of isospin 1, a squared Clebsch-Gordan coefficient."""
    if two_Tz is None:
        return None
    if (Tz := whole_number(two_Tz, "two_Tz")) not in range(-two_T, two_T + 1, 2):
        raise ValueError(f"two_Tz must be odd and from {-two_T} to {two_T}, but is {Tz}")
    like = 1.0 if abs(Tz) == 3 else 2 / 3 if two_T == 1 else 1 / 3
    return {1 if Tz > 0 else -1: like, 0: 1 - like}


def _by_charge(relative: Relative, wave: Wave) -> dict[int, Array]:
    return {tz: relative.matrix(*wave[:4], tz) for tz in ((-1, 0, 1) if wave.t else (0,))}


def _require_no_charges(pn_waves: dict[Wave, dict[int, Array]]) -> None:
    stacks = [np.array(list(by_charge.values())) for by_charge in pn_waves.values()]
    spread = max(np.ptp(stack, axis=0).max() for stack in stacks)
    if spread > 1e-12 * max(np.abs(stack).max() for stack in stacks):
        raise ValueError(
            "the interaction depends on the charges, so two_Tz must be given: +1 for the triton, "
            "-1 for helium-3"
        )


def _pair_matrices(relative: Relative, nmax: int, weights: dict[int, float] | None) -> Array:
    """Return 2 T + 3 V, as a Term takes it."""
    relative, slots = relative.resized(nmax), 2 * (nmax // 2 + 1)
    matrices = np.zeros((3 * (nmax + 2), slots, slots))
    pn_waves = {wave: _by_charge(relative, wave) for wave in waves(nmax, nmax + 1) if wave.tz == 0}
    if weights is None:
        _require_no_charges(pn_waves)
    for wave, by_charge in pn_waves.items():
        shares = weights if wave.t and weights else {0: 1.0}
        matrix = 3 * np.sum([share * by_charge[tz] for tz, share in shares.items()], axis=0)
        if wave.central:
            matrix += 2 * kinetic_matrix(relative.hw, nmax, wave.l)
        put_in_slots(matrices[int(channel_of(wave.s, wave.j, wave.l))], wave.key(), matrix)
    return matrices


def _operator(
    relative: Relative, nmax: object, two_J: object, two_T: object, two_Tz: object,
    progress: Flag, dense: bool,
) -> Hamiltonian:  # fmt: skip
    if not isinstance(relative, Relative):
        raise TypeError(f"relative must be a twobody.Relative, not {type(relative).__name__}")
    last, (J, T) = quantum_number(nmax, "nmax"), _checked_momenta(two_J, two_T)
    if relative.nmax < last:
        raise ValueError(
            f"relative has too few quanta: its nmax = {relative.nmax} is below nmax = {last}, all "
            "of which one pair can take"
        )
    weights, quanta = _charge_weights(T, two_Tz), range(last % 2, last + 1, 2)
    sizes = [shell_size(nq, J, T) for nq in quanta]
    if dense:
        require_dense(sum(sizes))
    memory = sum(shell_bytes(nq, J) for nq in quanta) + 2 * shell_bytes(last, J)
    require(memory, f"the basis of {sum(sizes):,} states", "lower nmax")
    matrices, shells = _pair_matrices(relative, last, weights), []
    with progress_bar(sum(sizes), progress, "states") as advance:
        for nq, size in zip(quanta, sizes, strict=True):
            shells.append(nucleon_shell(nq, J, T)[1])
            advance(size)
    return Hamiltonian(quanta, [Term(shells, matrices)])


def nucleon_hamiltonian(
    relative: Relative,
    nmax: Whole,
    two_J: Whole,
    two_T: Whole,
    *,
    two_Tz: Whole | None = None,
    progress: Flag = False,
) -> Array:
    """Compute the intrinsic Hamiltonian of three nucleons.

    Parameters
    ----------
    relative : moshbrac.twobody.Relative
        The interaction, without kinetic energy, with at least `nmax` quanta.
    nmax : int
        The basis has nmax, nmax - 2, ... quanta, so the parity is (-1)^nmax.
    two_J, two_T : int
        Twice the total angular momentum and isospin.
    two_Tz : int, optional
        Neutrons minus protons: +1 for the triton, -1 for helium-3. An interaction that depends on
        the charges needs it, and is averaged over that nucleus; isospins do not mix.
    progress : bool, optional
        Show progress bars; needs tqdm.

    Returns
    -------
    numpy.ndarray
        Symmetric, in MeV, on the columns of `nucleon_basis` by ascending quanta. A leading corner
        is the Hamiltonian of a smaller nmax.

    Raises
    ------
    MemoryError
        If it would not fit. `nucleon_operator` needs no matrix.
    """
    return _operator(relative, nmax, two_J, two_T, two_Tz, progress, True).toarray(
        progress=progress
    )


def nucleon_operator(
    relative: Relative,
    nmax: Whole,
    two_J: Whole,
    two_T: Whole,
    *,
    two_Tz: Whole | None = None,
    progress: Flag = False,
) -> Hamiltonian:
    """Return `nucleon_hamiltonian` as an operator, for iterative eigensolvers.

    Parameters
    ----------
    relative, nmax, two_J, two_T, two_Tz, progress
        As for `nucleon_hamiltonian`.

    Returns
    -------
    Hamiltonian
    """
    return _operator(relative, nmax, two_J, two_T, two_Tz, progress, False)
