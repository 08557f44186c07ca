"""GFN-FF (Spicher and Grimme, 2020) in an ALPB solvent, in kcal/mol and Å."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from threadpoolctl import ThreadpoolController

from cagecore._core.arrays import Floats
from cagecore._core.molecule import Molecule
from cagecore._energy import gfnff_server
from cagecore._energy.conventions import BOHR, HARTREE, alpb_name
from cagecore._energy.mmff import ForceField, Minimum

_SOFTEST = 2.0  # kcal/mol/Å², added to the Hessian that guides the steps
_LONGEST_STEP = 0.35  # Å, of any coordinate
# Fitted to the relaxed energies of 900 poses of 16 guests in 44 cages. They cut a single point's scatter
# about those from 2.2 kcal/mol to 1.6.
_TETHER, _FORESEEN = 30.0, 0.57  # kcal/mol/Å², and a share that would be a half in a parabola
_FORESIGHT = 0.1  # Å, of any coordinate; a clash gives way long before the parabola says
_CALM_STEPS = 3  # convergence is judged on the fall in energy over this many steps
# A partial charge that moves this far in a relaxation may have run away. Sound ones moved by under 0.07 e in
# the measured series of benchmarks/binding.py.
_RUNAWAY = 0.11
# On several threads a Cholesky factor rounds otherwise, and a user's script would not store what ranks do.
_one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")


class GfnffError(Exception):
    """GFN-FF gave no usable answer. The message is fit for a user."""


class _RunawayError(GfnffError):
    """In a solvent, stacked rings near a high charge can polarise each other without bound."""


class _Server:
    """The child process that runs `gfnff_server.py`. It starts when it is needed, and again after a crash."""

    def __init__(self) -> None:
        self._process: Any = None
        self._lock = threading.Lock()
        self._owner: object = None
        self._spent = 0.0
        self.seconds = 0.0

    def ask(self, owner: object, keywords: dict[str, Any], numbers: Any, xyz: Floats) -> Any:
        """`keywords` set up a new calculator, unless the last request had the same `owner`."""
        with self._lock:
            try:
                if self._process is None:
                    self._start()
                request = None if owner is self._owner else keywords, numbers, xyz
                pickle.dump(request, self._process.stdin, pickle.HIGHEST_PROTOCOL)
                self._process.stdin.flush()
                answer, spent = pickle.load(self._process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                self.stop()
                raise GfnffError("GFN-FF crashed") from error
            except BaseException:
                self.stop()  # or the next request would read this one's answer
                raise
            self.seconds, self._spent = self.seconds + spent - self._spent, spent
            self._owner = None if isinstance(answer, str) else owner
        if isinstance(answer, str):
            raise GfnffError(f"GFN-FF failed: {answer}")
        return answer

    def _start(self) -> None:
        script = Path(gfnff_server.__file__).resolve()
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        # An empty or a relative entry would otherwise mean the child's folder, and shadow the package too.
        paths = [str(Path(path).resolve()) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep)]
        search = {"PYTHONPATH": os.pathsep.join(paths)} if os.environ.get("PYTHONPATH") else {}
        self._process = subprocess.Popen(
            # -P keeps this module from shadowing the package of the same name.
            [sys.executable, "-P", str(script)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=script.parent,  # GFN-FF would read solvent parameters from files in the user's folder
            env=os.environ | threads | search,
        )

    def stop(self) -> None:
        process, self._process, self._owner, self._spent = self._process, None, None, 0.0
        if process is not None:
            process.kill()
            with suppress(OSError), process:
                pass


_server = _Server()
atexit.register(_server.stop)
os.register_at_fork(after_in_child=lambda: _Server.__init__(_server))


def cpu_seconds() -> float:
    """Like `time.process_time`, with the time that GFN-FF has taken in its own process."""
    return time.process_time() + _server.seconds


class Gfnff:
    """GFN-FF for `molecule` near its present coordinates, which decide the list of hydrogen bonds.

    Make a new one for each conformer or pose. Every method may raise `GfnffError`.
    """

    def __init__(self, molecule: Molecule, solvent: str) -> None:
        n, (a, b, order) = len(molecule), molecule.bonds.T
        graph = coo_array((order, (a, b)), shape=(n, n))
        self._molecule, self._xyz, self._numbers = molecule, molecule.xyz, molecule.numbers.astype(np.int32)
        self._solvated = solvent != "none"
        self._checked: tuple[Floats, Floats]  # a shape of this relaxation, and its sound charges
        self._keywords = {
            "charge": int(molecule.charges.sum()),
            "solvent": alpb_name(solvent),
            # Without these two, the whole charge goes to the first molecule.
            "fragments": connected_components(graph, directed=False)[1] + 1,
            "ref_charges": molecule.charges.astype(float),
            "bond_matrix": (graph + graph.T).toarray().astype(np.int8),
            "version": "conformer2020",  # the default's energies, with bonds that cannot break
        }

    def _evaluate(self, xyz: Floats) -> tuple[float, Floats, Floats]:
        if not np.isfinite(xyz).all():
            raise GfnffError("GFN-FF was given coordinates that are not finite")
        energy, gradient, charges = _server.ask(
            self, self._keywords, self._numbers, xyz.reshape(-1, 3) / BOHR
        )
        if not np.isfinite(energy + gradient.sum()):
            raise GfnffError("GFN-FF gave an energy that is not finite")
        return energy * HARTREE, gradient.ravel() * (HARTREE / BOHR), charges

    def energy(self) -> float:
        return self._evaluate(self._xyz)[0]

    def estimate(self, guide: ForceField) -> float:
        """The energy once bonds and angles have relaxed, foreseen from one gradient and `guide`'s stiffness.

        It serves to rank minima of `guide`, the same molecule's MMFF94.
        """
        energy, gradient, _ = self._evaluate(self._xyz)
        step = guide.displacement(self._xyz, -gradient.reshape(-1, 3), _TETHER)
        return energy + _FORESEEN * float(gradient @ step.ravel().clip(-_FORESIGHT, _FORESIGHT))

    def charges(self) -> Floats:
        return self._evaluate(self._xyz)[2]

    @_one_thread
    def minimise(self, guide: ForceField, steps: int = 60, tolerance: float = 0.03) -> Minimum:
        """L-BFGS for at most `steps` gradients, or until three steps gain less than `tolerance` kcal/mol.

        It starts from the Hessian of `guide`, the same molecule's MMFF94, which saves most of the steps. So
        the coordinates should be near a minimum of that. If the charges run away in the solvent, it relaxes
        in a vacuum, and gives the energy of that shape in the solvent.
        """
        factor = _positive_factor(guide.hessian(self._xyz))
        try:
            return self._descend(factor, steps, tolerance)
        except _RunawayError:
            xyz = Gfnff(self._molecule, "none")._descend(factor, steps, tolerance).xyz
            self._checked = self._xyz, self.charges()
            return Minimum(self._evaluate_checked(xyz)[0], xyz)

    def _evaluate_checked(self, xyz: Floats) -> tuple[float, Floats]:
        """The energy and the gradient, unless the solvent has driven the charges away since the last check.

        Charges that move in a vacuum too only follow their bonds, as in SF6 or sulfate.
        """
        energy, gradient, charges = self._evaluate(xyz)
        moved = charges - self._checked[1]
        if self._solvated and np.abs(moved).max() > _RUNAWAY:
            dry = Gfnff(self._molecule, "none")
            before, after = (dry._evaluate(x)[2] for x in (self._checked[0], xyz))
            if np.abs(moved - (after - before)).max() > _RUNAWAY / 2:
                raise _RunawayError("GFN-FF's partial charges ran away")
            self._checked = xyz, charges
            self.energy()  # sets the calculator up again from the first shape
        return energy, gradient

    def _descend(self, factor: Any, steps: int, tolerance: float) -> Minimum:
        x, memory = np.array(self._xyz, np.float64).ravel(), list[tuple[Floats, Floats, float]]()
        energy, gradient, charges = self._evaluate(x)
        energies, reach, self._checked = [energy], _LONGEST_STEP, (x, charges)
        for _ in range(steps - 1):
            step = _direction(gradient, memory, factor)
            longest = np.abs(step).max()
            if longest < 1e-6:
                break
            step = step * min(1.0, reach / longest)
            lower, new_gradient = self._evaluate_checked(x + step)
            change = new_gradient - gradient
            if (curvature := float(step @ change)) > 1e-10:
                memory.append((step, change, 1 / curvature))
            if lower > energy:
                reach = min(reach, longest) / 2
                continue
            x, energy, gradient = x + step, lower, new_gradient
            reach = min(2 * reach, _LONGEST_STEP)
            energies.append(energy)
            if len(energies) > _CALM_STEPS and energies[-1 - _CALM_STEPS] - energy < tolerance:
                break
        return Minimum(energy, x.reshape(-1, 3))


def _positive_factor(hessian: Floats) -> Any:
    """The Cholesky factor of `hessian`, with its diagonal raised until there is one."""
    if not np.isfinite(hessian).all():
        raise GfnffError("GFN-FF was given atoms that overlap")
    shift = _SOFTEST
    while True:
        matrix = hessian.astype(np.float64)
        matrix[np.diag_indices_from(matrix)] += shift
        try:
            return cho_factor(matrix, overwrite_a=True, check_finite=False)
        except LinAlgError:
            shift *= 4


def _direction(gradient: Floats, memory: list[tuple[Floats, Floats, float]], factor: Any) -> Floats:
    direction, shares = -gradient, []
    for step, change, weight in reversed(memory):
        shares.append(weight * (step @ direction))
        direction = direction - shares[-1] * change
    direction = cho_solve(factor, direction, check_finite=False)
    for (step, change, weight), share in zip(memory, reversed(shares), strict=True):
        direction += (share - weight * (change @ direction)) * step
    return direction
