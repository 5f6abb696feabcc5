"""A drumhead of irregular outline, pressed in off centre and let go.

    DENSITY w_tt + damping w_t = tension lap w,    w = 0 on the rim

The head is about 0.3 m across. It starts at rest, in the shape that a soft pad gives it when pressed 1 mm in.
Only the displacement w is saved, in m. Time is in s, tension in N/m and damping in kg/(m^2 s).
"""

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.mesh import locate_entities_boundary
from ufl import dot, dx, grad

from elements import LinearSystem, constants, held_at_zero, mesh_arrays, polygon_mesh
from study import Axis, Study, full_factorial

DENSITY = 0.26  # kg/m^2
PAD_X, PAD_Y, PAD_RADIUS, DEPTH = 0.05, 0.03, 0.04, 1e-3  # m
TIMES = np.linspace(0, 0.02, 101)
SUBSTEPS = 20


def build():
    angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    radii = 0.15 * (1 + 0.15 * np.cos(2 * angles) + 0.1 * np.sin(3 * angles) + 0.04 * np.cos(5 * angles + 1))
    mesh, _ = polygon_mesh([(r * np.cos(angle), r * np.sin(angle), 0.012) for r, angle in zip(radii, angles)])
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    rim = [held_at_zero(space, locate_entities_boundary(mesh, 1, lambda x: np.full(x.shape[1], True)))]

    x, y = ufl.SpatialCoordinate(mesh)
    pad = ufl.exp(-((x - PAD_X) ** 2 + (y - PAD_Y) ** 2) / PAD_RADIUS**2)
    statics = LinearSystem(dot(grad(trial), grad(test)) * dx, pad * test * dx, rim)
    statics.factorise()
    pressed = statics.solve()
    pressed *= -DEPTH / pressed.max()

    # The implicit midpoint rule adds no damping of its own. Its unknown is the mean velocity over the step.
    dt = TIMES[1] / SUBSTEPS
    w, velocity = fem.Function(space), fem.Function(space)
    pull, drag = constants(mesh, 2)
    balance = (2 * DENSITY * (trial - velocity) / dt + drag * trial) * test * dx
    balance += pull * dot(grad(w + dt / 2 * trial), grad(test)) * dx
    dynamics = LinearSystem(*ufl.system(balance), rim)

    def solve(tension, damping):
        pull.value, drag.value = tension, damping
        dynamics.factorise()
        w.x.array[:], velocity.x.array[:] = pressed, 0
        snapshots = [pressed]
        while len(snapshots) < len(TIMES):
            for _ in range(SUBSTEPS):
                mean = dynamics.solve()
                w.x.array[:] += dt * mean
                velocity.x.array[:] = 2 * mean - velocity.x.array
            snapshots.append(w.x.array.copy())
        return {"displacement": snapshots}

    return Study(
        about="FEniCSx: damped waves on a drumhead, with displacement alone saved",
        axes=[Axis("tension", 1200, 3600), Axis("damping", 5, 50, log=True)],
        training=full_factorial(5, 3),
        test_seed=102,
        times=TIMES,
        mesh=mesh_arrays(space),
        solve=solve,
    )
