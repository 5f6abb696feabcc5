"""Fisher-KPP, u_t = D u_xx + r u (1 - u) on [0, 1] with no flux at the ends: a colony grows and spreads.

    solver.py solve D R OUT                 the snapshots, [time, node]
    solver.py initial POINTS OUT            the first snapshot at each point, [point, node]
    solver.py residual POINTS STATES OUT    how far pairs of states are from one time step, [point, step]
"""

import json
import sys

import numpy as np
from scipy.linalg import solve_banded

X = np.linspace(0, 1, 201)
TIMES = np.linspace(0, 1, 101)
START = 0.5 * np.exp(-((X / 0.15) ** 2))
DX = X[1] - X[0]


def step_error(before, after, dt, D, r):
    """Backward Euler and central differences: zero for a true step. The nodes are the last axis."""
    mirrored = np.concatenate([after[..., [1]], after, after[..., [-2]]], axis=-1)
    rate = D * np.diff(mirrored, 2) / DX**2 + r * after * (1 - after)
    return after - before - dt * rate


def jacobian(u, dt, D, r):
    """Of step_error, as its upper, main and lower diagonals."""
    bands = np.outer([-1, 2, -1], np.full(u.size, dt * D / DX**2))
    bands[1] += 1 - dt * r * (1 - 2 * u)
    bands[0, 1] *= 2  # Each end sees its neighbour twice.
    bands[2, -2] *= 2
    return bands


def solve(D, r):
    D, r = float(D), float(r)
    snapshots = [START]
    for dt in np.diff(TIMES):
        before = u = snapshots[-1]
        for _ in range(20):  # Newton's method
            error = step_error(before, u, dt, D, r)
            if np.abs(error).max() < 1e-10:
                break
            u = u - solve_banded((1, 1), jacobian(u, dt, D, r), error)
        else:
            sys.exit("Newton's method did not converge.")
        snapshots.append(u)
    return snapshots


def read_json(path):
    with open(path, encoding="utf-8") as file:
        return json.load(file)


def initial(points_file):
    return [START for _ in read_json(points_file)["points"]]


def residual(points_file, states_file):
    request = read_json(points_file)
    states = np.load(states_file, mmap_mode="r")  # [point, step, before or after, node]
    dt = np.diff(request["times"])  # [step, 1]
    return [
        np.linalg.norm(step_error(pairs[:, 0], pairs[:, 1], dt, point["D"], point["r"]), axis=1)
        for point, pairs in zip(request["points"], states)
    ]


if __name__ == "__main__":
    command, *inputs, out = sys.argv[1:]
    np.save(out, {"solve": solve, "initial": initial, "residual": residual}[command](*inputs))
