"""Makes parametric studies with FEniCSx and OpenFOAM, for the benchmarks.

    /usr/bin/python3 bench/studies/make.py OUTPUT_FOLDER [STUDY ...]

Each study is the module of its name, and becomes OUTPUT_FOLDER/STUDY; study.py lists the files in it.
Written for FEniCSx 0.5 and OpenFOAM 1912, as Debian 12 packages them.
"""

import argparse
import importlib
import importlib.util
import logging
import os
import shutil
import sys
from pathlib import Path

# Each maps a Debian package to a Python module or a program that shows it is installed.
NUMPY = {"python3-numpy": "numpy"}
FENICSX = {**NUMPY, "python3-dolfinx": "dolfinx", "python3-gmsh": "gmsh", "g++": "g++", "python3-dev": "python3-config"}
OPENFOAM = {**NUMPY, "openfoam": "icoFoam"}
PROGRAMS = {"g++", "python3-config", "icoFoam"}

NEEDS = {
    "cavity": OPENFOAM,
    "membrane": FENICSX,
    "reaction": FENICSX,
    "quench": FENICSX,
    "consolidation": FENICSX,
    "forced": FENICSX,
    "materials": FENICSX,
    "bridge": FENICSX,
}


def is_installed(name):
    return bool(shutil.which(name) if name in PROGRAMS else importlib.util.find_spec(name))


def require_solvers(studies):
    needed = {package: name for study in studies for package, name in NEEDS[study].items()}
    missing = {package: name for package, name in needed.items() if not is_installed(name)}
    if not missing:
        return
    lines = [
        f"Cannot find {', '.join(missing.values())}. On Debian 12, run:",
        f"  sudo apt-get install --no-install-recommends {' '.join(missing)}",
    ]
    if set(missing.values()) - PROGRAMS and sys.executable != "/usr/bin/python3":
        lines.append(f"Debian's Python packages are for /usr/bin/python3, and this is {sys.executable}.")
    sys.exit("\n".join(lines))


def cpu_seconds():
    """Of this process and of the solvers that it has run."""
    spent = os.times()
    return spent.user + spent.system + spent.children_user + spent.children_system


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("output", metavar="OUTPUT_FOLDER", type=Path)
    parser.add_argument("studies", metavar="STUDY", nargs="*", default=[], help=f"{', '.join(NEEDS)}; all by default")
    arguments = parser.parse_args()
    studies = arguments.studies or list(NEEDS)
    for name in studies:
        if name not in NEEDS:
            parser.error(f"there is no study '{name}'; choose from {', '.join(NEEDS)}")
    require_solvers(studies)

    # The libraries read these when they load. One thread keeps the order of every sum, and so the results, the same.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    sys.dont_write_bytecode = True
    # FEniCSx would otherwise log every call of the C compiler.
    logging.disable(logging.INFO)
    for name in studies:
        started = cpu_seconds()
        folder = arguments.output / name
        importlib.import_module(name).build().save(folder)
        print(f"Made {folder} in {cpu_seconds() - started:.0f} s of CPU time.", flush=True)


if __name__ == "__main__":
    main()
