"""A WgLaSDI reduced-order model that needs NumPy alone. It reads model.npz from its own folder.

    from rom import Rom
    rom = Rom()
    u = rom.predict({"a": 0.8, "w": 1.0})  # time as first axis, at rom.times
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
        """The field at every time, shaped as in the data. Without `initial`, the first state is interpolated between the samples'."""
        model, basis, layout = self._model, self._model["basis"], self._model["layout"]
        point = self._unit_coordinates(parameters)
        if model["kind"] == "latent":
            coordinates = self._latent_prediction(point, initial)
        elif initial is None:
            coordinates = self._interpolate({"type": "rbf"}, point, model["coordinates"])
        else:
            raise ValueError("A pod model cannot start from a given state.")
        states = basis["mean"] + basis["scale"] * (coordinates @ basis["modes"] if "modes" in basis else coordinates)
        states[:, layout.get("mask", [])] = np.nan
        if layout.get("isComplex"):
            real, imaginary = np.split(states, 2, axis=1)
            states = real + 1j * imaginary
        return states.reshape(len(states), *layout.get("fileShape", [-1]))

    def _latent_prediction(self, point, initial):
        model, rule = self._model, self._model["interpolation"]
        times = (self.times - self.times[0]) / model["timeUnit"]
        xi = self._interpolate(rule, point, model["coefficients"])

        def decoded_from(z):
            return _apply(model["decoder"], _integrate(model["library"], xi, z, times))

        usual = decoded_from(self._interpolate({"type": "rbf"} if rule["type"] == "knn" else rule, point, model["starts"]))
        decoded = usual if initial is None else decoded_from(self._encode(initial))
        if "correction" not in model:
            return decoded
        correction = model["correction"]
        rest = self._interpolate(correction["interpolation"], point, correction["values"])
        return decoded + (correction["odeWeight"] - 1) * usual + _resample(rest, correction["times"], times)

    def _encode(self, state):
        basis, state = self._model["basis"], np.ravel(state)
        state = np.concatenate([state.real, state.imag]) if self._model["layout"].get("isComplex") else state.real
        scaled = (state - basis["mean"]) / basis["scale"]
        scaled[self._model["layout"].get("mask", [])] = 0
        return _apply(self._model["encoder"], (scaled @ basis["modes"].T if "modes" in basis else scaled)[None])[0]

    def _interpolate(self, rule, point, values):
        samples = self._model["samples"]
        if len(samples) == 1:
            return values[0]
        weights = _knn_weights(samples, point, rule["neighbours"]) if rule["type"] == "knn" else _rbf_weights(samples, point, rule)
        return np.tensordot(weights, values, 1)

    def _unit_coordinates(self, parameters):
        if set(parameters) != set(self.ranges):
            raise ValueError(f"Give exactly these parameters: {', '.join(self.ranges)}.")
        point = np.array([(parameters[name] - low) / (high - low) for name, (low, high) in self.ranges.items()])
        if np.any((point < 0) | (point > 1)):
            warnings.warn(f"{parameters} is outside the trained ranges {self.ranges}.", stacklevel=3)
        return point


def _integrate(library, xi, z, times):
    """dz/dt = Theta(z) Xi: exactly if it is linear, and else by RK4 with the steps that WgLaSDI itself takes."""
    # Index 0 stands for the factor 1, so this lists the monomials by rising degree.
    factors = np.array(list(itertools.combinations_with_replacement(range(len(z) + 1), library["degree"])))

    def rate(z):
        terms = np.append(1.0, z)[factors].prod(axis=1)
        return (np.concatenate([terms, np.sin(z), np.cos(z)]) if library["trigonometric"] else terms) @ xi

    trajectory, known = [z], np.inf
    for interval in np.diff(times):
        if len(xi) == len(z) + 1:
            if abs(interval - known) > 1e-9 * interval:
                known, flow = interval, _exponential(interval * np.pad(xi, ((0, 0), (1, 0))))
            z = flow[0, 1:] + z @ flow[1:, 1:]
        else:
            substeps = int(np.clip(np.ceil(interval * np.linalg.norm(xi[1:]) / 0.3), 1, 16))
            h = interval / substeps
            for _ in range(substeps):
                k1 = rate(z)
                k2 = rate(z + h / 2 * k1)
                k3 = rate(z + h / 2 * k2)
                z = z + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(z + h * k3))
        trajectory.append(z)
    return np.array(trajectory)


def _exponential(a):
    halvings = int(np.ceil(np.log2(max(2 * np.linalg.norm(a), 1))))
    result = unit = np.eye(len(a))
    for k in range(13, 0, -1):
        result = unit + a @ result / (2**halvings * k)
    return np.linalg.matrix_power(result, 2**halvings)


def _resample(values, known, wanted):
    """Each wanted row from the cubic through the four nearest known ones."""
    nodes = np.clip(np.searchsorted(known, wanted, "right") - 2, 0, len(known) - 4)[:, None] + np.arange(4)
    t = known[nodes]
    weights = [np.prod([(wanted - t[:, m]) / (t[:, k] - t[:, m]) for m in range(4) if m != k], axis=0) for k in range(4)]
    return sum(weight[:, None] * values[nodes[:, k]] for k, weight in enumerate(weights))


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


def _rbf_weights(samples, point, rule):
    def features(x):
        r = np.linalg.norm(samples - x, axis=1)
        return np.concatenate([np.exp(-0.5 * (r / rule["length"]) ** 2) if rule["type"] == "gp" else r**3, [1.0], x - samples.mean(axis=0)])

    count = len(samples)
    top = np.array([features(sample) for sample in samples])
    system = np.zeros((top.shape[1],) * 2)
    system[:count], system[count:, :count] = top, top[:, count:].T
    system[:count, :count] += rule.get("noise", 0) * np.eye(count)
    return (np.linalg.pinv(system, 1e-11) @ features(point))[:count]
