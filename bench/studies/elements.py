"""Meshing, linear solves and time stepping for the FEniCSx studies."""

import gmsh
import numpy as np
from dolfinx import fem
from dolfinx.fem import petsc
from dolfinx.io import gmshio
from mpi4py import MPI
from petsc4py import PETSc


def polygon_mesh(outline, holes=(), inserts=()):
    """Triangles in a polygon. A polygon is a list of corners (x, y, element size there).

    Holes are left empty. Inserts are meshed, and their edges kept. Returns the mesh and its cells' tags:
    1, 2, ... in the inserts, and the next number around them.
    """
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Verbosity", 1)
        geo = gmsh.model.geo

        def loop(polygon):
            corners = [geo.addPoint(x, y, 0, size) for x, y, size in polygon]
            return geo.addCurveLoop([geo.addLine(a, b) for a, b in zip(corners, corners[1:] + corners[:1])])

        insert_loops = [loop(polygon) for polygon in inserts]
        surfaces = [geo.addPlaneSurface([edge]) for edge in insert_loops]
        surfaces.append(geo.addPlaneSurface([loop(outline), *map(loop, holes), *insert_loops]))
        geo.synchronize()
        for tag, surface in enumerate(surfaces, 1):
            gmsh.model.addPhysicalGroup(2, [surface], tag)
        gmsh.model.mesh.generate(2)
        mesh, tags, _ = gmshio.model_to_mesh(gmsh.model, MPI.COMM_SELF, 0, gdim=2)
        return mesh, tags
    finally:
        gmsh.finalize()


def rectangle(left, bottom, right, top, size):
    return [(left, bottom, size), (right, bottom, size), (right, top, size), (left, top, size)]


def node_points(space):
    return space.tabulate_dof_coordinates()[:, :2]


def mesh_arrays(space):
    """The nodes and triangles of a linear space, numbered as its values are."""
    return {"points": node_points(space), "cells": space.dofmap.list.array.reshape(-1, 3).copy()}


def constants(mesh, count):
    """Numbers in a form that can change without compiling it again."""
    return [fem.Constant(mesh, 0.0) for _ in range(count)]


def held_at_zero(space, facets):
    """A boundary condition on a scalar space, or on one component of a larger one."""
    return fem.dirichletbc(0.0, fem.locate_dofs_topological(space, 1, facets), space)


class LinearSystem:
    """Solves left = right by LU, keeping the factors until the next `factorise`. Boundary values must be zero."""

    def __init__(self, left, right, conditions=()):
        self.left, self.right, self.conditions = fem.form(left), fem.form(right), list(conditions)
        self.matrix = petsc.create_matrix(self.left)
        self.solution, self.load = self.matrix.createVecs()
        self.solver = PETSc.KSP().create(MPI.COMM_SELF)
        self.solver.setType("preonly")
        self.solver.getPC().setType("lu")

    def factorise(self):
        self.matrix.zeroEntries()
        petsc.assemble_matrix(self.matrix, self.left, bcs=self.conditions)
        self.matrix.assemble()
        self.solver.setOperators(self.matrix)

    def solve(self):
        self.load.zeroEntries()
        fem.assemble_vector(self.load.array, self.right)
        fem.set_bc(self.load.array, self.conditions)
        self.solver.solve(self.load, self.solution)
        return self.solution.array.copy()


class Bdf2:
    """Second-order backward differences, started by one backward Euler step.

    In a form, the time derivative of the unknown u is (u - past) / span. Nonlinear terms use `guess`, the state
    extrapolated to the new `time`, so that each step is one linear solve.
    """

    def __init__(self, space, times, substeps):
        self.substeps, self.steps = substeps, substeps * (len(times) - 1)
        self.dt = times[-1] / self.steps
        self.past, self.guess = fem.Function(space), fem.Function(space)
        self.span, self.time = constants(space.mesh, 2)

    def run(self, system, initial, matrix_varies=False):
        """The state at each of the times, from `initial` at time 0."""
        state = previous = np.broadcast_to(initial, self.past.x.array.shape).astype(float)
        snapshots = [state]
        for step in range(1, self.steps + 1):
            self.time.value = step * self.dt
            self.span.value = self.dt if step == 1 else 2 * self.dt / 3
            self.past.x.array[:] = state + (state - previous) / 3
            self.guess.x.array[:] = state + (state - previous)
            if matrix_varies or step <= 2:
                system.factorise()
            previous, state = state, system.solve()
            if step % self.substeps == 0:
                snapshots.append(state)
        return np.array(snapshots)
