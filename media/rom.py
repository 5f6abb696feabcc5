"""A WgLaSDI reduced-order model that needs NumPy alone. It reads model.npz from its own folder.

    from rom import Rom
    rom = Rom()
    u = rom.predict({"a": 0.8, "w": 1.0})  # [time, degree of freedom], at rom.times
"""

import itertools
import json
import warnings
from pathlib import Path

import numpy as np

ACTIVATIONS = {"sine": np.sin, "relu": lambda x: np.maximum(x, 0), "tanh": np.tanh}


class Rom:
    def __init__(self, path=Path(__file__).with_name("model.npz")):
        with np.load(path) as archive:
            self._model = json.loads(archive["tree.json"], object_hook=lambda item: archive[item["$array"]] if "$array" in item else item)
        self.times = self._model["times"]
        self.ranges = {name: (span["min"], span["max"]) for name, span in self._model["ranges"].items()}

    def predict(self, parameters, initial=None):
        """The field at every time. Without `initial`, the first state is interpolated between the samples'."""
        model, basis = self._model, self._model["basis"]
        point = self._unit_coordinates(parameters)
        if model["kind"] == "pod":
            if initial is not None:
                raise ValueError("A pod model cannot start from a given state.")
            coordinates = np.tensordot(_rbf_weights(model["samples"], point), model["coordinates"], 1)
        else:
            if initial is None:
                start = _rbf_weights(model["samples"], point) @ model["starts"]
            else:
                start = (np.ravel(initial) - basis["mean"]) / basis["scale"]
                start = start @ basis["modes"].T if "modes" in basis else start
            coordinates = _apply(model["decoder"], self._integrate(point, _apply(model["encoder"], start[None])[0]))
        return basis["mean"] + basis["scale"] * (coordinates @ basis["modes"] if "modes" in basis else coordinates)

    def _unit_coordinates(self, parameters):
        if set(parameters) != set(self.ranges):
            raise ValueError(f"Give exactly these parameters: {', '.join(self.ranges)}.")
        point = np.array([(parameters[name] - low) / (high - low) for name, (low, high) in self.ranges.items()])
        if np.any((point < 0) | (point > 1)):
            warnings.warn(f"{parameters} is outside the trained ranges {self.ranges}.", stacklevel=3)
        return point

    def _integrate(self, point, z):
        """dz/dt = Theta(z) Xi by RK4, with the steps that WgLaSDI itself takes."""
        model = self._model
        samples, rule, library = model["samples"], model["interpolation"], model["library"]
        weights = _knn_weights(samples, point, rule["neighbours"]) if rule["type"] == "knn" else _rbf_weights(samples, point)
        xi = np.tensordot(weights, model["coefficients"], 1)
        # Index 0 stands for the factor 1, so this lists the monomials by rising degree.
        factors = np.array(list(itertools.combinations_with_replacement(range(len(z) + 1), library["degree"])))

        def rate(z):
            terms = np.append(1.0, z)[factors].prod(axis=1)
            return (np.concatenate([terms, np.sin(z), np.cos(z)]) if library["trigonometric"] else terms) @ xi

        trajectory = [z]
        for interval in np.diff(self.times) / model["timeUnit"]:
            substeps = int(np.clip(np.ceil(interval * np.linalg.norm(xi[1:]) / 0.3), 1, 16))
            h = interval / substeps
            for _ in range(substeps):
                k1 = rate(z)
                k2 = rate(z + h / 2 * k1)
                k3 = rate(z + h / 2 * k2)
                z = z + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(z + h * k3))
            trajectory.append(z)
        return np.array(trajectory)


def _apply(network, inputs):
    values = inputs
    for layer in network["layers"][:-1]:
        values = ACTIVATIONS[network["activation"]](values @ layer["weights"] + layer["bias"])
    last = network["layers"][-1]
    return values @ last["weights"] + last["bias"] + (inputs @ network["bypass"] if "bypass" in network else 0)


def _knn_weights(samples, point, neighbours):
    deviations, offsets = samples - samples.mean(axis=0), samples - point
    squares = np.sum(offsets @ np.linalg.pinv(deviations.T @ deviations, 1e-11) * offsets, axis=1)
    # Rounded, so that samples at equal distances are taken in their order.
    nearest = np.argsort(np.round(squares, 10), kind="stable")[:neighbours]
    weights = np.zeros(len(samples))
    weights[nearest] = 1 / np.maximum(squares[nearest], 1e-100)
    return weights / weights.sum()


def _rbf_weights(samples, point):
    def features(x):
        return np.concatenate([np.linalg.norm(samples - x, axis=1) ** 3, [1.0], x - samples.mean(axis=0)])

    count = len(samples)
    top = np.array([features(sample) for sample in samples])
    system = np.zeros((top.shape[1],) * 2)
    system[:count], system[count:, :count] = top, top[:, count:].T
    return (np.linalg.pinv(system, 1e-11) @ features(point))[:count]
