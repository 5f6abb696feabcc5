"""The cross-section of a hot steel rail, cooled by convection and radiation.

    HEAT_CAPACITY T_t = div(k grad T),    k = conductivity (1 + (T - 300) / 1500)
    -k dT/dn = film (T - ambient) + emissivity STEFAN_BOLTZMANN (T^4 - ambient^4)    on the surface

The rail is 150 mm high and starts at 1150 K. It changes no phase, and no part of its surface sees another.
The temperatures T and ambient are in K, time in s, conductivity in W/(m K) and film in W/(m^2 K).
"""

import numpy as np
import ufl
from dolfinx import fem
from ufl import dot, ds, dx, grad

from elements import Bdf2, LinearSystem, constants, mesh_arrays, polygon_mesh
from study import Axis, Study, latin_hypercube

HEAT_CAPACITY = 4.7e6  # J/(m^3 K)
STEFAN_BOLTZMANN = 5.670374e-8  # W/(m^2 K^4)
INITIAL = 1150  # K
# The right half of the outline, from the foot to the head, in mm.
PROFILE = [(65, 0), (65, 10), (20, 20), (8, 34), (8, 96), (16, 106), (35, 113), (35, 140), (25, 150)]
TIMES = np.linspace(0, 600, 61)
SUBSTEPS = 8


def build():
    outline = PROFILE + [(-x, y) for x, y in reversed(PROFILE)]
    mesh, _ = polygon_mesh([(x / 1000, y / 1000, 0.0035) for x, y in outline])
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    T, test = ufl.TrialFunction(space), ufl.TestFunction(space)

    stepper = Bdf2(space, TIMES, SUBSTEPS)
    cold_k, convection, greyness, outside = constants(mesh, 4)
    guess = stepper.guess
    k = cold_k * (1 + (guess - 300) / 1500)
    radiation = greyness * STEFAN_BOLTZMANN * (guess**2 + outside**2) * (guess + outside)
    balance = HEAT_CAPACITY * (T - stepper.past) / stepper.span * test * dx + k * dot(grad(T), grad(test)) * dx
    balance += (convection + radiation) * (T - outside) * test * ds
    system = LinearSystem(*ufl.system(balance))

    def solve(conductivity, film, emissivity, ambient):
        cold_k.value, convection.value, greyness.value, outside.value = conductivity, film, emissivity, ambient
        return {"temperature": stepper.run(system, INITIAL, matrix_varies=True)}

    return Study(
        about="FEniCSx: a hot rail that cools by radiation and convection",
        axes=[
            Axis("conductivity", 12, 30),
            Axis("film", 20, 600, log=True),
            Axis("emissivity", 0.3, 0.9),
            Axis("ambient", 300, 600),
        ],
        training=latin_hypercube(24, 4, seed=4),
        test_seed=104,
        times=TIMES,
        mesh=mesh_arrays(space),
        solve=solve,
    )
