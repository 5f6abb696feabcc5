"""Eddy currents in a metal bar under a coil whose alternating current is switched on at time 0.

    conductivity A_t = lap A / MU_0 + J sin(2 pi frequency t),    A = 0 at first and on the far boundary

The bar is 80 mm by 20 mm in section, and nothing else conducts. J is CURRENT_DENSITY in one side of the stranded coil
and its negative in the other. The field is A, the magnetic vector potential along the bar, in Wb/m.
Time is in s, frequency in Hz and conductivity in S/m.
"""

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.mesh import locate_entities_boundary
from ufl import dot, grad

from elements import Bdf2, LinearSystem, constants, held_at_zero, mesh_arrays, polygon_mesh, rectangle
from study import Axis, Study, full_factorial

MU_0 = 4e-7 * np.pi  # H/m
CURRENT_DENSITY = 4e6  # A/m^2
BAR, COIL_OUT, COIL_BACK = 1, 2, 3
TIMES = np.linspace(0, 0.04, 101)
SUBSTEPS = 12


def build():
    bar = rectangle(-0.04, -0.02, 0.04, 0, 0.002)
    coil = [rectangle(left, 0.004, left + 0.012, 0.016, 0.003) for left in (-0.02, 0.022)]
    mesh, regions = polygon_mesh(rectangle(-0.15, -0.15, 0.15, 0.15, 0.03), inserts=[bar, *coil])
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    A, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    far = held_at_zero(space, locate_entities_boundary(mesh, 1, lambda x: np.full(x.shape[1], True)))
    dx = ufl.dx(domain=mesh, subdomain_data=regions)

    stepper = Bdf2(space, TIMES, SUBSTEPS)
    sigma, omega = constants(mesh, 2)
    current = CURRENT_DENSITY * ufl.sin(omega * stepper.time)
    balance = sigma * (A - stepper.past) / stepper.span * test * dx(BAR) + dot(grad(A), grad(test)) / MU_0 * dx
    balance += current * test * dx(COIL_BACK) - current * test * dx(COIL_OUT)
    system = LinearSystem(*ufl.system(balance), [far])

    def solve(frequency, conductivity):
        omega.value, sigma.value = 2 * np.pi * frequency, conductivity
        return {"potential": stepper.run(system, 0)}

    return Study(
        about="FEniCSx: eddy currents in a bar, driven from rest at a varied frequency",
        axes=[Axis("frequency", 50, 150), Axis("conductivity", 6e6, 6e7, log=True)],
        training=full_factorial(6, 3),
        test_seed=106,
        times=TIMES,
        mesh=mesh_arrays(space),
        solve=solve,
    )
