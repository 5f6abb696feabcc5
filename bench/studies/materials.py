"""Steady heat flow through a plate of four materials, each of whose conductivities spans two decades.

    -div(k grad T) = SOURCE,    k dT/dn = FLUX on the left edge,    T = 300 on the right edge

The plate is 0.1 m square, with a material in each quarter. T is in K and k in W/(m K).
"""

import numpy as np
import ufl
from dolfinx import fem, mesh as meshes
from mpi4py import MPI
from ufl import dot, ds, dx, grad

from elements import LinearSystem, constants, held_at_zero, mesh_arrays
from study import Axis, Study, latin_hypercube

SIDE = 0.1  # m
SOURCE = 1e4  # W/m^3
FLUX = 2e3  # W/m^2


def build():
    mesh = meshes.create_rectangle(MPI.COMM_SELF, [np.zeros(2), np.full(2, SIDE)], [32, 32])
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    T, test, (x, y) = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.SpatialCoordinate(mesh)
    conductivities = constants(mesh, 4)
    below, above = (ufl.conditional(x < SIDE / 2, *pair) for pair in (conductivities[:2], conductivities[2:]))
    k = ufl.conditional(y < SIDE / 2, below, above)
    heat = SOURCE * test * dx + ufl.conditional(x < 1e-9, FLUX, 0.0) * test * ds
    cold = meshes.locate_entities_boundary(mesh, 1, lambda place: np.isclose(place[0], SIDE))
    system = LinearSystem(k * dot(grad(T), grad(test)) * dx, heat, [held_at_zero(space, cold)])

    def solve(**values):
        for constant, value in zip(conductivities, values.values()):
            constant.value = value
        system.factorise()
        return {"temperature": 300 + system.solve()}

    return Study(
        about="FEniCSx: steady heat flow through four materials, each over two decades",
        axes=[Axis(f"k{number}", 1, 100, log=True) for number in range(1, 5)],
        training=latin_hypercube(40, 4, seed=7),
        test_seed=107,
        times=None,
        mesh=mesh_arrays(space),
        solve=solve,
    )
