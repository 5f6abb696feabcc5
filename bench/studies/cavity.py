"""Laminar flow in a square cavity whose lid starts to slide at time 0, by OpenFOAM's icoFoam.

    U_t + div(U U) = viscosity lap U - grad p,    div U = 0

The cavity is 0.1 m wide, so the Reynolds number runs from 25 to 1000. Both fields are values in the cells.
The velocity U and lid_speed are in m/s, viscosity in m^2/s and time in s. The pressure p is divided by the density,
in m^2/s^2, and is zero in the lower left cell. The first snapshot is the solver's input: U = 0 and p = 0.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from study import Axis, Study, full_factorial

SIDE = 0.1  # m
CELLS = 40  # along each side
TIMES = np.linspace(0, 1.5, 51)
SUBSTEPS = 15  # a Courant number of at most 0.8

SCHEMES = """
ddtSchemes { default backward; }
gradSchemes { default Gauss linear; }
divSchemes { default none; div(phi,U) Gauss linear; }
laplacianSchemes { default Gauss linear orthogonal; }
interpolationSchemes { default linear; }
snGradSchemes { default orthogonal; }
"""

SOLUTION = """
solvers
{
    p { solver PCG; preconditioner DIC; tolerance 1e-6; relTol 0.05; }
    pFinal { $p; relTol 0; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-7; relTol 0; }
}
PISO { nCorrectors 2; nNonOrthogonalCorrectors 0; pRefCell 0; pRefValue 0; }
"""


def case_files(viscosity, lid_speed):
    """The text of each file in a case, without its header."""
    return {
        "system/fvSchemes": SCHEMES,
        "system/fvSolution": SOLUTION,
        "system/controlDict": f"""
            application icoFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {TIMES[-1]};
            deltaT {TIMES[1] / SUBSTEPS}; writeControl timeStep; writeInterval {SUBSTEPS};
            writeFormat ascii; writePrecision 9;
        """,
        "system/blockMeshDict": f"""
            scale {SIDE};
            vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 0.1) (1 0 0.1) (1 1 0.1) (0 1 0.1));
            blocks (hex (0 1 2 3 4 5 6 7) ({CELLS} {CELLS} 1) simpleGrading (1 1 1));
            boundary
            (
                lid {{ type wall; faces ((2 3 7 6)); }}
                walls {{ type wall; faces ((3 0 4 7) (0 1 5 4) (1 2 6 5)); }}
                ends {{ type empty; faces ((3 2 1 0) (4 5 6 7)); }}
            );
        """,
        "constant/transportProperties": f"nu {viscosity};",
        "0/U": f"""
            dimensions [0 1 -1 0 0 0 0]; internalField uniform (0 0 0);
            boundaryField
            {{
                lid {{ type fixedValue; value uniform ({lid_speed} 0 0); }}
                walls {{ type noSlip; }}
                ends {{ type empty; }}
            }}
        """,
        "0/p": """
            dimensions [0 2 -2 0 0 0 0]; internalField uniform 0;
            boundaryField { lid { type zeroGradient; } walls { type zeroGradient; } ends { type empty; } }
        """,
    }


def write_case(case, files):
    for name, body in files.items():
        file = case / name
        kind = {"U": "volVectorField", "p": "volScalarField"}.get(file.name, "dictionary")
        file.parent.mkdir(exist_ok=True)
        file.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {file.name}; }}\n{body}\n")


def run_program(program, case):
    # Debian's programs find their settings only through this variable, which its package does not set.
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | dict(os.environ)
    result = subprocess.run([program, "-case", case], env=environment, capture_output=True, text=True)
    if result.returncode != 0:
        last_lines = (result.stdout + result.stderr).splitlines()[-30:]
        raise RuntimeError("\n".join([f"{program} stopped with status {result.returncode}:", *last_lines]))


def read_field(file):
    """The values in an ASCII field file, with a row for each cell."""
    values = re.search(r"internalField\s+(?:uniform|nonuniform\s+List<\w+>\s+\d+)([^;]*);", file.read_text())[1]
    rows = [line.strip("() ").split() for line in values.splitlines()]
    table = np.array([row for row in rows if row], float)
    return np.broadcast_to(table, (CELLS**2, table.shape[1]))


def solve(viscosity, lid_speed):
    with tempfile.TemporaryDirectory(prefix="cavity-") as folder:
        case = Path(folder)
        write_case(case, case_files(viscosity, lid_speed))
        run_program("blockMesh", case)
        run_program("icoFoam", case)
        saved = sorted(case.glob("[0-9]*"), key=lambda time: float(time.name))
        return {
            "U": [read_field(time / "U")[:, :2] for time in saved],
            "p": [read_field(time / "p")[:, 0] for time in saved],
        }


def mesh_arrays():
    """Quadrilaterals in the order that blockMesh gives the cells of one block: along x, and then along y."""
    ticks = np.linspace(0, SIDE, CELLS + 1)
    points = np.array([(x, y) for y in ticks for x in ticks])
    lower_left = np.arange(len(points), dtype=np.int32).reshape(CELLS + 1, -1)[:-1, :-1].ravel()
    cells = np.column_stack([lower_left + offset for offset in (0, 1, CELLS + 2, CELLS + 1)])
    return {"points": points, "cells": cells}


def build():
    return Study(
        about="OpenFOAM: a lid-driven cavity from rest, at Reynolds numbers of 25 to 1000",
        axes=[Axis("viscosity", 1e-4, 2e-3, log=True), Axis("lid_speed", 0.5, 1)],
        training=full_factorial(4, 3),
        test_seed=101,
        times=TIMES,
        mesh=mesh_arrays(),
        solve=solve,
    )
