"""A colony of cells that spreads through a chamber and round a pillar: the Fisher-KPP equation.

    u_t = diffusivity lap u + rate u (1 - u),    no flux through the walls

The chamber is 2 mm by 1.2 mm, and the colony starts as a spot near one corner.
The density u is a share of the most that fits. Time is in h, diffusivity in mm^2/h and rate in 1/h.
"""

import numpy as np
import ufl
from dolfinx import fem
from ufl import dot, dx, grad

from elements import Bdf2, LinearSystem, constants, mesh_arrays, node_points, polygon_mesh, rectangle
from study import Axis, Study, full_factorial

ELEMENT_SIZE = 0.035  # mm
TIMES = np.linspace(0, 120, 61)
SUBSTEPS = 8


def build():
    angles = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    pillar = [(0.9 + 0.18 * np.cos(angle), 0.65 + 0.18 * np.sin(angle), ELEMENT_SIZE) for angle in angles]
    mesh, _ = polygon_mesh(rectangle(0, 0, 2, 1.2, ELEMENT_SIZE), holes=[pillar])
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    u, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    colony = 0.8 * np.exp(-np.sum((node_points(space) - [0.25, 0.35]) ** 2, axis=1) / 0.18**2)

    stepper = Bdf2(space, TIMES, SUBSTEPS)
    spread, growth = constants(mesh, 2)
    balance = ((u - stepper.past) / stepper.span - growth * stepper.guess * (1 - stepper.guess)) * test * dx
    balance += spread * dot(grad(u), grad(test)) * dx
    system = LinearSystem(*ufl.system(balance))

    def solve(diffusivity, rate):
        spread.value, growth.value = diffusivity, rate
        return {"density": stepper.run(system, colony)}

    return Study(
        about="FEniCSx: a Fisher-KPP front that passes a pillar",
        axes=[Axis("diffusivity", 3e-4, 3e-3, log=True), Axis("rate", 0.03, 0.09)],
        training=full_factorial(4, 4),
        test_seed=103,
        times=TIMES,
        mesh=mesh_arrays(space),
        solve=solve,
    )
