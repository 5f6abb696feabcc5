"""A plate, 100 mm by 50 mm, is heated at one spot and cooled along its edges.

    CAPACITY T_t = CONDUCTIVITY lap T + source,    -CONDUCTIVITY dT/dn = FILM (T - AMBIENT)

WgLaSDI copies this folder for each solve, and fills in the values in double braces.
"""

import sys

try:
    import ufl
    from dolfinx import fem, io, mesh
    from dolfinx.fem.petsc import LinearProblem
    from mpi4py import MPI
except ImportError as error:
    sys.exit(
        f"This example needs FEniCSx, which {sys.executable} lacks ({error}).\n"
        "On Debian or Ubuntu: sudo apt-get install python3-dolfinx g++ python3-dev\n"
        'With conda: conda install -c conda-forge fenics-dolfinx, and name that Python in "solve".'
    )

CONDUCTIVITY = {{conductivity}}  # W/(m K)
FILM = {{film}}  # W/(m^2 K)
SPOT = {{spot}}  # m from the left edge
CAPACITY = 3.5e6  # J/(m^3 K)
AMBIENT = 300.0  # K
STEP, STEPS = 5.0, 40  # s

plate = mesh.create_rectangle(MPI.COMM_WORLD, [[0, 0], [0.1, 0.05]], [40, 20])
# FEniCSx 0.7 renamed this function.
space = getattr(fem, "functionspace", fem.FunctionSpace)(plate, ("Lagrange", 1))
temperature = fem.Function(space, name="temperature")
temperature.x.array[:] = AMBIENT

# As constants, the parameters do not make FEniCSx compile the forms again for each solve.
conductivity, film, spot = (fem.Constant(plate, float(value)) for value in (CONDUCTIVITY, FILM, SPOT))
x = ufl.SpatialCoordinate(plate)
source = 1e7 * ufl.exp(-((x[0] - spot) ** 2 + (x[1] - 0.02) ** 2) / 0.012**2)
T, test = ufl.TrialFunction(space), ufl.TestFunction(space)
balance = (CAPACITY * (T - temperature) / STEP - source) * test * ufl.dx
balance += conductivity * ufl.dot(ufl.grad(T), ufl.grad(test)) * ufl.dx + film * (T - AMBIENT) * test * ufl.ds
step = LinearProblem(*ufl.system(balance), petsc_options={"ksp_type": "preonly", "pc_type": "lu"})

with io.XDMFFile(plate.comm, "heat.xdmf", "w") as file:
    file.write_mesh(plate)
    file.write_function(temperature, 0.0)
    for n in range(1, STEPS + 1):
        temperature.x.array[:] = step.solve().x.array
        file.write_function(temperature, n * STEP)
