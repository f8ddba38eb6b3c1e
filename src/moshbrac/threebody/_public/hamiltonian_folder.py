"""`HamiltonianFolder`: the two files of a calculation, with a record of how they were made."""

import json
import re
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from moshbrac._base.checks import flag
from moshbrac._base.files import as_path, output_file, require_folder_for, require_new
from moshbrac._base.types import AnyPath, Flag, Real, Whole
from moshbrac._build import VERSION
from moshbrac._nuclear.waves import waves
from moshbrac.threebody._basis.channels import channels_of
from moshbrac.threebody._files.plan import Plan
from moshbrac.threebody._force.storage import difference
from moshbrac.threebody._force.tree import fingerprint
from moshbrac.threebody._hamiltonian.nucleon_pairs import checked_relative
from moshbrac.threebody._public.force import Force, node_of
from moshbrac.threebody._public.lab import checked_triple_space
from moshbrac.twobody import CHIRAL_FORCES, Relative

_RECORD = "hamiltonian.json"
_FORMAT, _FORMAT_VERSION = "moshbrac-hamiltonian", 1
_FINGERPRINT_DIGITS = 6  # another machine's flow may take other steps


def _in_name(text: str) -> str:
    return re.sub(r"[^\w.-]+", "_", text, flags=re.ASCII)[:60]


class HamiltonianFolder:
    """A folder with a ``.me2j.gz``, a NO2B ``.stream.bin`` and a JSON record of both.

    Nothing is computed or written until `write` is called.

    Parameters
    ----------
    path : str or os.PathLike
        The folder. It need not exist, but its parent must.
    v : moshbrac.twobody.Relative
        The pair force, with at least e2max quanta.
    w : Force
        The three-nucleon force. If the two do not belong together, there is a warning.
    emax, e3max, e2max, two_J_max, threads
        As for `Force.to_lab`; e2max holds for both files.
    half : bool, optional
        Write the three-nucleon file in half precision.

    Attributes
    ----------
    pair_path, three_nucleon_path, record_path : pathlib.Path
        The first two are named as NuHamil names its files.

    Examples
    --------
    >>> from moshbrac import threebody as th
    >>> v, w = th.named_forces("N2LOsat", hw=20, nmax=4)
    >>> folder = th.HamiltonianFolder("sat", v, w, emax=2, e3max=4)
    >>> folder.write()
    >>> folder.three_nucleon_path.name
    'NO2B_ThBME_N2LOsat_IS_hw20_ms2_4_4.stream.bin'
    """

    def __init__(
        self,
        path: AnyPath,
        v: Relative,
        w: Force,
        emax: Whole,
        e3max: Whole,
        *,
        e2max: Whole | None = None,
        two_J_max: Whole | None = None,
        half: Flag = False,
        threads: Whole | None = None,
    ) -> None:
        self._path = as_path(path)
        self._typed_path = Path(self._path if isinstance(path, bytes) else str(path))
        self._space = space = checked_triple_space(emax, e3max, e2max)
        self._half = flag(half, "half")
        self._v = checked_relative(v, space.e2max, "v").resized(space.e2max)
        self._force = node_of(w, "w")
        self._info = w.info
        w.check_pair_force(v)
        self._pair_lab = self._v.to_lab(space.emax, space.e2max, threads=threads)
        self._lab = w.to_lab(**space._asdict(), threads=threads, two_J_max=two_J_max)
        self._two_J_max = min(self._lab.two_J_max, 2 * space.quanta() + 3)

        pair_flow = "bare" if v.lam is None else f"srg{round(v.lam, 4)}"
        self.pair_path: Path = self._path / (
            f"TwBME-HO_NN-only_{_in_name(v.name or 'custom')}_{pair_flow}_hw{w.hw:g}"
            f"_emax{space.emax}_e2max{space.e2max}.me2j.gz"
        )
        parts = [
            "NO2B_half_ThBME" if self._half else "NO2B_ThBME",
            "" if w.lam is None else f"srg{round(w.lam, 4)}",
            _in_name(self._info.name or ("induced" if w.lam else "custom")),
            "" if two_J_max is None else f"3NFJmax{self._two_J_max}",
            f"IS_hw{w.hw:g}_ms{space.emax}_{space.e2max}_{space.e3max}.stream.bin",
        ]
        self.three_nucleon_path: Path = self._path / "_".join(filter(None, parts))
        self.record_path: Path = self._path / _RECORD

    def plan(self, *, memory: Real | None = None) -> Plan:
        """Tell what the three-nucleon file will take, which is nearly all.

        Parameters
        ----------
        memory : float, optional
            As for `Lab.write`.

        Returns
        -------
        Plan
        """
        require_folder_for(self._path)
        if self._path.exists() and not self._path.is_dir():
            raise FileExistsError(
                f"{self._path} is a file, but a Hamiltonian is written as a folder"
            )
        writer = self._lab._writer(self.three_nucleon_path, True, self._half, memory, None)
        return Plan(writer, str(self._typed_path / self.three_nucleon_path.name))

    def reader_options(self, nucleus: str = "O16") -> str:
        """Return all options for a ground state in the IMSRG(2) of imsrg++.

        Parameters
        ----------
        nucleus : str, optional
            One with closed shells, such as ``"O16"`` or ``"40Ca"``.

        Returns
        -------
        str
        """
        spelled = re.fullmatch(r"(\d*)-?([A-Za-z]{1,2})-?(\d*)", str(nucleus))
        if not spelled or bool(spelled[1]) == bool(spelled[3]):
            raise ValueError(f"nucleus must be an element and a mass, as in O16; not {nucleus!r}")
        mass = int(spelled[1] or spelled[3])
        name = f"{spelled[2].capitalize()}{mass}"
        pair = self._pair_lab.reader_options(self._typed_path / self.pair_path.name)
        # The three-nucleon options give hw and emax again.
        files = f"{pair.rpartition(' hw=')[0]} {self.plan().reader_options}"
        return f"{files} A={mass} reference={name} valence_space={name} basis=HF method=magnus"

    def _contents(self) -> dict[str, Any]:
        """Return all that decides the values in the files."""
        v = self._v
        force = self._force
        numbers = fingerprint(v.matrix(*wave.key()) for wave in waves(v.nmax, v.jmax))
        chiral = CHIRAL_FORCES.get(v.name or "")
        given = (force.only(channel).fingerprints(channel) for channel in channels_of(force.ramp))
        return {
            "space": {"hw": force.hw, **self._space._asdict(), "two_J_max": self._two_J_max},
            "precision": "half" if self._half else "single",
            "pair_force": {
                "name": v.name,
                "lambda": v.lam,
                "flow_nmax": v.flow_nmax,
                "jmax": v.jmax,
                "hbar2_m": v.hbar2_m,
                "fingerprint": [float(f"{number:.{_FINGERPRINT_DIGITS}g}") for number in numbers],
                "constants": chiral.record() if chiral else None,
            },
            "three_nucleon_force": self._info.recipe,
            "given_matrices": [numbers for channel in given for numbers in channel],
        }

    def _earlier_record(self) -> dict[str, Any] | None:
        try:
            record = json.loads(self.record_path.read_bytes())
            is_ours = record["format"] == _FORMAT and {"contents", "files"} <= record.keys()
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return record if is_ours else None

    def _write_record(self, record: dict[str, Any]) -> None:
        with output_file(self.record_path, overwrite=True) as file:
            file.write(json.dumps(record, indent=1).encode() + b"\n")

    def write(
        self,
        *,
        executor: Executor | None = None,
        memory: Real | None = None,
        overwrite: Flag = False,
        progress: Flag = False,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        """Write what the folder lacks. Calling it again resumes, and keeps finished files.

        Parameters
        ----------
        executor, memory, progress
            As for `Lab.write`.
        overwrite : bool, optional
            Replace a different Hamiltonian in the folder.
        options : dict, optional
            Anything else that JSON can hold, for the record.

        Raises
        ------
        FileExistsError
            If the folder holds a different Hamiltonian and `overwrite` is false.
        """
        plan = self.plan(memory=memory)
        record = {
            "format": _FORMAT,
            "version": _FORMAT_VERSION,
            "complete": False,
            "versions": {"moshbrac": VERSION, "numpy": np.__version__},
            "options": dict(options or {}),
            "descriptions": [self._v.description, str(self._force)],
            "contents": self._contents(),
            "files": {},  # the finished ones, with their bytes
        }
        record = json.loads(json.dumps(record))  # as it will be read
        earlier = self._earlier_record()
        changed = difference(earlier["contents"], record["contents"]) if earlier else ""
        if earlier and not changed:
            record["files"] = {
                name: size
                for name, size in earlier["files"].items()
                if (self._path / name).is_file() and (self._path / name).stat().st_size == size
            }
            if earlier.get("complete") and record["files"] == earlier["files"]:
                return
        elif changed and not flag(overwrite, "overwrite"):
            raise FileExistsError(
                f"{self._path} holds a different Hamiltonian ({changed}); choose a new folder, or "
                "pass overwrite=True or --overwrite"
            )
        else:
            for path in (self.pair_path, self.three_nucleon_path, self.record_path):
                require_new(path, flag(overwrite, "overwrite"))
        if executor is None and self.three_nucleon_path.name not in record["files"]:
            plan.require_room()

        self._path.mkdir(exist_ok=True)
        self._write_record(record)
        for path in (self.pair_path, self.three_nucleon_path):
            if path.name in record["files"]:
                continue
            if path == self.pair_path:
                self._pair_lab.write(path, overwrite=True, progress=progress)
            else:
                writer = self._lab._writer(path, True, self._half, memory, executor)
                writer.write(overwrite=True, progress=flag(progress, "progress"))
            record["files"][path.name] = path.stat().st_size
            self._write_record(record)
        self._write_record(record | {"complete": True})
        for name in (earlier or record)["files"].keys() - record["files"].keys():
            (self._path / Path(name).name).unlink(missing_ok=True)  # of the one that is replaced
