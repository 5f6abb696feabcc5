"""A steady elastic deck under twelve loads, with sixteen parameters.

    div sigma(u) = 0,    sigma n = (0, -load) on each twelfth of the top,    u = 0 at both ends

The deck is 6 m long and 0.5 m deep, in plane stress, with a Young's modulus for each third, in GPa. Loads are in kPa
and the displacement u in m. The solver ignores the parameter `paint`.
"""

import numpy as np
import ufl
from dolfinx import fem, mesh as meshes
from mpi4py import MPI
from ufl import ds, dx, grad, inner

from elements import LinearSystem, constants, mesh_arrays
from study import Axis, Study, latin_hypercube

LENGTH, DEPTH = 6, 0.5  # m
POISSON = 0.2
SPANS, LOADS = 3, 12


def build():
    mesh = meshes.create_rectangle(MPI.COMM_SELF, [np.zeros(2), np.array([LENGTH, DEPTH])], [72, 6])
    space = fem.VectorFunctionSpace(mesh, ("Lagrange", 1))
    u, test, (x, y) = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.SpatialCoordinate(mesh)
    moduli, loads = constants(mesh, SPANS), constants(mesh, LOADS)

    def piecewise(values):
        width = LENGTH / len(values)
        return sum(ufl.conditional(abs(x - (k + 0.5) * width) < width / 2, value, 0.0) for k, value in enumerate(values))

    strain = ufl.sym(grad(u))
    stress = 1e9 * piecewise(moduli) / (1 + POISSON) * (strain + POISSON / (1 - POISSON) * ufl.tr(strain) * ufl.Identity(2))
    weight = -1e3 * ufl.conditional(y > DEPTH - 1e-9, piecewise(loads), 0.0) * test[1] * ds
    ends = fem.locate_dofs_geometrical(space, lambda place: np.isclose(abs(place[0] - LENGTH / 2), LENGTH / 2))
    system = LinearSystem(inner(stress, grad(test)) * dx, weight, [fem.dirichletbc(np.zeros(2), ends, space)])

    def solve(paint, **values):
        for constant, value in zip(moduli + loads, values.values()):
            constant.value = value
        system.factorise()
        return {"displacement": system.solve().reshape(-1, 2)}

    axes = [Axis(f"E{k + 1}", 10, 40) for k in range(SPANS)] + [Axis(f"load{k + 1}", 0, 50) for k in range(LOADS)]
    return Study(
        about="FEniCSx: a steady elastic deck, with 16 parameters",
        axes=[*axes, Axis("paint", 0, 1)],
        training=latin_hypercube(100, len(axes) + 1, seed=8),
        test_seed=108,
        times=None,
        mesh=mesh_arrays(space),
        solve=solve,
    )
