"""Saturated clay that settles under a strip load: Biot's poroelasticity in plane strain.

    div(stress(u) - p I) = 0,    div u_t = permeability / WATER_WEIGHT lap p

The layer is 6 m deep, on rigid and tight rock, and drains through its top. Half of it is modelled, 12 m wide, between
sliding walls. The load covers 2 m of that half, rises to 100 kPa in 5 days, and then stays.
The displacement u is in m, the excess pore pressure p and Young's modulus in kPa, time in days, and permeability
(the hydraulic conductivity) in m/day.

The elements are Taylor-Hood: p is linear, on the mesh's `points`, and u is quadratic, on its `displacement_points`.
"""

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.mesh import locate_entities_boundary, meshtags
from ufl import div, dot, dx, grad, inner, sym

from elements import Bdf2, LinearSystem, constants, held_at_zero, mesh_arrays, node_points, polygon_mesh
from study import Axis, Study, full_factorial

WIDTH, DEPTH, STRIP = 12, 6, 2  # m
LOAD, RAMP = 100, 5  # kPa, days
POISSON = 0.3
WATER_WEIGHT = 9.81  # kN/m^3
TIMES = np.linspace(0, 60, 61)
SUBSTEPS = 8


def build():
    mesh, _ = polygon_mesh([(0, -DEPTH, 0.55), (WIDTH, -DEPTH, 0.9), (WIDTH, 0, 0.5), (STRIP, 0, 0.13), (0, 0, 0.16)])
    quadratic, linear = ufl.VectorElement("Lagrange", ufl.triangle, 2), ufl.FiniteElement("Lagrange", ufl.triangle, 1)
    space = fem.FunctionSpace(mesh, ufl.MixedElement([quadratic, linear]))
    solid, fluid = space.sub(0), space.sub(1)
    (u_space, u_places), (p_space, p_places) = solid.collapse(), fluid.collapse()

    def edges(marker):
        return np.sort(locate_entities_boundary(mesh, 1, marker))

    rock = edges(lambda x: np.isclose(x[1], -DEPTH))
    walls = edges(lambda x: np.isclose(x[0], 0) | np.isclose(x[0], WIDTH))
    top = edges(lambda x: np.isclose(x[1], 0))
    strip = edges(lambda x: np.isclose(x[1], 0) & (x[0] < STRIP + 1e-6))
    conditions = [
        held_at_zero(solid.sub(0), np.union1d(rock, walls)),
        held_at_zero(solid.sub(1), rock),
        held_at_zero(fluid, top),
    ]
    on_strip = ufl.ds(domain=mesh, subdomain_data=meshtags(mesh, 1, strip, np.ones_like(strip)), subdomain_id=1)

    stepper = Bdf2(space, TIMES, SUBSTEPS)
    (u, p), (v, q) = ufl.TrialFunctions(space), ufl.TestFunctions(space)
    past_u, _ = ufl.split(stepper.past)
    shear, mobility = constants(mesh, 2)
    stress = 2 * shear * (sym(grad(u)) + POISSON / (1 - 2 * POISSON) * div(u) * ufl.Identity(2))
    load = LOAD * ufl.conditional(ufl.lt(stepper.time, RAMP), stepper.time / RAMP, 1)
    balance = (inner(stress, sym(grad(v))) - p * div(v)) * dx + load * v[1] * on_strip
    balance += (div(u - past_u) / stepper.span * q + mobility * dot(grad(p), grad(q))) * dx
    system = LinearSystem(*ufl.system(balance), conditions)

    def solve(permeability, modulus):
        mobility.value, shear.value = permeability / WATER_WEIGHT, modulus / (2 + 2 * POISSON)
        states = stepper.run(system, 0)
        return {"displacement": states[:, u_places].reshape(len(TIMES), -1, 2), "pressure": states[:, p_places]}

    return Study(
        about="FEniCSx: Biot consolidation under a strip load, with two fields on different spaces",
        axes=[Axis("permeability", 3e-5, 3e-3, log=True), Axis("modulus", 4000, 12000)],
        training=full_factorial(5, 3),
        test_seed=105,
        times=TIMES,
        mesh={**mesh_arrays(p_space), "displacement_points": node_points(u_space)},
        solve=solve,
    )
