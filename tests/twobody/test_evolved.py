"""The SRG of a pair force."""

import math

import numpy as np
import pytest

from moshbrac import twobody as tb
from moshbrac._nuclear import flow

from helpers import DATA, assert_close
from models import NUHAMIL_HBAR2_M, assert_same_operator, charge_dependent


def test_nuhamils_evolved_file(tmp_path):
    v = tb.Relative.read(DATA / "nuhamil" / "model.bin.gz", 20, 20, hbar2_m=NUHAMIL_HBAR2_M)
    with pytest.warns(RuntimeWarning, match="nmax = 20 is too small for the flow"):
        v.evolved(2).to_lab(2).write(tmp_path / "v.me2j")
    (title, ours), (_, theirs) = (
        path.read_text().split("\n", 1)
        for path in (tmp_path / "v.me2j", DATA / "nuhamil" / "model_srg2_emax2.me2j")
    )
    assert_close(np.array(ours.split(), float), np.array(theirs.split(), float), 1e-6)
    assert "lambda = 2 / fm" in title


def hard_core(r, wave):
    central = (1438.72 * np.exp(-3.11 * r) - 626.885 * np.exp(-1.55 * r)) / r
    return wave.central * central * (1 + wave.tz / 9) - 60 * wave.tensor * np.exp(-r)


@pytest.mark.filterwarnings("ignore:nmax = .* is too small")
@pytest.mark.parametrize(("nmax", "lam"), [(60, 1.5), (9, 0.4), (1, 2)])
def test_spectra_are_unchanged(nmax, lam, capsys):
    v, kinetic = tb.Relative.from_potential(hard_core, 24, nmax, jmax=2), tb.kinetic(24, nmax)
    soft = v.evolved(lam, progress=True)
    assert "100%" in capsys.readouterr().err and f"lambda = {lam}" in repr(soft)
    for ls, s, j, tz in [
        ((0,), 0, 0, -1),
        ((0,), 0, 0, 1),
        ((1,), 1, 0, 0),
        ((0, 2), 1, 1, 0),
        ((1, 3), 1, 2, 1),
    ]:
        before, after = (
            np.block([[H.matrix(lp, l, s, j, tz) for l in ls] for lp in ls])
            for H in (kinetic + v, kinetic + soft)
        )
        assert_close(np.linalg.eigvalsh(after), np.linalg.eigvalsh(before), 1e-6)
        assert nmax == 1 or np.abs(after - before).max() > 0.1


def test_low_elements_settle_as_the_space_grows():
    v = tb.minnesota(30, 120, jmax=1)
    low = [v.resized(nmax).evolved(2).resized(4) for nmax in (60, 80, 120)]
    assert_same_operator(low[0], low[2], 1e-3)
    assert_same_operator(low[1], low[2], 1e-5)


def test_slow_convergence_is_noticed():
    # This tensor force does not vanish at the origin, so its elements settle as a power of nmax.
    with pytest.warns(RuntimeWarning, match="nmax = 60 is too small"):
        tb.Relative.from_potential(charge_dependent, 30, 60, jmax=1).evolved(2)


def test_the_flow_has_no_unit():
    v, s = tb.minnesota(30, 60, jmax=0), 1e-21
    scaled = tb.Relative.from_matrices(
        lambda w: s * v.matrix(*w.key()), 30 * s, 60, jmax=0, hbar2_m=s * v.hbar2_m
    )
    assert_close(
        scaled.evolved(2).matrix(0, 0, 0, 0, 0) / s, v.evolved(2).matrix(0, 0, 0, 0, 0), 1e-7
    )


@pytest.mark.parametrize(
    ("lam", "message"),
    [
        (0, "positive"),
        (-2, "positive"),
        (math.inf, "finite"),
        (math.nan, "finite"),
        (400, "looks like MeV"),
        (0.0625, r"hours.*lambda is 2 / fm"),
    ],
)
def test_bad_lambda(lam, message, monkeypatch):
    monkeypatch.delattr(flow, "evolved")
    with pytest.raises(ValueError, match=f"lambda.*{message}"):
        tb.minnesota(20, 8).evolved(lam)
