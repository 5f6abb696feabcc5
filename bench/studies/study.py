"""What a study is: its parameters, the cases to run, and the folder that holds the results.

    caseNN.npz         a float32 array for each field; unless the study is steady, with time first, and `t`
    cases.csv          file, parameters and split
    mesh.npz           points and cells
    NAME.wglasdi.json  the config, with every setting at its default
    about.txt          one line on the solver and the physics
"""

import itertools
import json
from dataclasses import dataclass
from typing import Callable

import numpy as np

TEST_CASES = 20
# Test cases are drawn from a box that is this much wider at either end, and moved back onto the faces, where models do worst.
TEST_OVERREACH = 0.1


@dataclass
class Axis:
    name: str
    low: float
    high: float
    log: bool = False

    def at(self, share):
        """The value this share of the way along, to four digits, so that the table holds just what was solved."""
        if self.log:
            value = np.exp(np.interp(share, [0, 1], np.log([self.low, self.high])))
        else:
            value = np.interp(share, [0, 1], [self.low, self.high])
        return float(f"{value:.4g}")


def full_factorial(*levels):
    return list(itertools.product(*(np.arange(count) / (count - 1) for count in levels)))


def latin_hypercube(cases, axes, seed):
    """Every axis takes each of `cases` even levels once, its ends included."""
    # Unlike default_rng, RandomState promises the same numbers in every version of NumPy.
    random = np.random.RandomState(seed)
    return list(zip(*(random.permutation(cases) / (cases - 1) for _ in range(axes))))


@dataclass
class Study:
    about: str
    axes: list[Axis]
    # Points of the unit cube.
    training: list[tuple[float, ...]]
    test_seed: int
    # A steady study has none.
    times: np.ndarray | None
    mesh: dict[str, np.ndarray]
    # From the parameters, by name, to the snapshots of each field.
    solve: Callable[..., dict[str, np.ndarray]]

    def cases(self):
        random = np.random.RandomState(self.test_seed)
        tests = random.uniform(-TEST_OVERREACH, 1 + TEST_OVERREACH, (TEST_CASES, len(self.axes))).clip(0, 1)
        for split, points in (("train", self.training), ("test", tests)):
            for point in points:
                yield split, {axis.name: axis.at(share) for axis, share in zip(self.axes, point)}

    def save(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        times = {} if self.times is None else {"t": self.times}
        table = [",".join(["file", *(axis.name for axis in self.axes), "split"])]
        for number, (split, parameters) in enumerate(self.cases()):
            fields = {name: np.asarray(values, np.float32) for name, values in self.solve(**parameters).items()}
            for name, values in fields.items():
                if (times and len(values) != len(self.times)) or not np.isfinite(values).all():
                    raise RuntimeError(f"The solver gave an incomplete or non-finite {name} for {parameters}.")
            file = f"case{number:02}.npz"
            np.savez(folder / file, **times, **fields)
            table.append(",".join([file, *map(str, parameters.values()), split]))

        names = list(fields)
        problem = {"type": "data", "cases": "cases.csv", "variable": names if names[1:] else names[0]}
        problem |= {"time": "t"} if times else {"steady": True}
        np.savez(folder / "mesh.npz", **self.mesh)
        (folder / "cases.csv").write_text("\n".join(table) + "\n")
        (folder / "about.txt").write_text(self.about + "\n")
        (folder / f"{folder.name}.wglasdi.json").write_text(json.dumps({"problem": problem}, indent=2) + "\n")
