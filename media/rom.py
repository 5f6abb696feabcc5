"""A WgLaSDI reduced-order model that needs NumPy alone. It reads model.npz from its own folder.

    from rom import Rom
    rom = Rom()
    u = rom.predict({"a": 0.8, "w": 1.0})  # time as first axis, at rom.times
    rom.assess({"a": 0.8, "w": 1.0})       # its estimated error, and any warnings
    rom.outputs({"a": 0.8, "w": 1.0})      # the outputs of the config, by name
"""

import itertools
import json
import warnings
from pathlib import Path

import numpy as np

ACTIVATIONS = {"sine": np.sin, "relu": lambda x: np.maximum(x, 0), "tanh": np.tanh}
SLACK = 1e-6  # this fraction of the span past an end still counts as that end
REACH = 4  # the nodes on each side of a time through which a trajectory is interpolated


class Rom:
    def __init__(self, path=Path(__file__).with_name("model.npz")):
        with np.load(path) as archive:

            def restore(item):
                return archive[item["$array"]] if "$array" in item else float(item["$number"]) if "$number" in item else item

            self._model = json.loads(archive["tree.json"], object_hook=restore)
        self.times = self._model["times"]
        self.ranges = {name: (span["min"], span["max"]) for name, span in self._model["ranges"].items()}
        # The parameters that take a name, such as a material. Their ranges only count the names.
        self.categories = {name: span["values"] for name, span in self._model["ranges"].items() if "values" in span}
        self._gauges = {}
        self._has_ode = self._model["surrogate"]["kind"] in ("latentOde", "stacked")

    def predict(self, parameters, initial=None, times=None, until=None):
        """The field at each time, shaped as in the data. What `assess` would warn of is raised as a Python warning.

        `initial` is a state to start from, or "own" for a built-in problem's own. Without it, the start is interpolated.
        `times` may lie between the snapshots or past the last. `until` stands for `times_until(until)`.
        """
        layout = self._model["layout"]
        for warning in self.assess(parameters, initial, times, until)["warnings"]:
            warnings.warn(warning, stacklevel=2)
        point, start, times = self._query(parameters, initial, times, until)
        states = _decode(self._model["space"], self._coordinates(point, start, times))
        states[:, layout.get("mask", [])] = np.nan
        if layout.get("isComplex"):
            real, imaginary = np.split(states, 2, axis=1)
            states = real + 1j * imaginary
        return states.reshape(len(states), *layout.get("fileShape", [-1]))

    def times_until(self, end):
        """The snapshots' times up to `end`, continued at their last step."""
        self._check_times(np.array([end]))
        times = _continued(self.times, end)
        return times[times <= end + SLACK * np.ptp(self.times)]

    def assess(self, parameters, initial=None, times=None, until=None):
        """{"estimate": {"error", "low", "high", "measure", "fields"}, "warnings": [text]} for the same prediction. Errors are fractions."""
        model, samples = self._model, self._model["samples"]
        point, start, times = self._query(parameters, initial, times, until)
        errors, names = model["errors"], [one["name"] for one in model["layout"].get("variables", [])] or model["layout"]["fields"]
        whole, off_span = _estimate(errors, errors[errors["leading"]], samples, point)
        each = [_estimate(errors, found, samples, point)[0] for found in errors.get("variables", [])] or [whole] * len(names)
        if errors["leading"] == "scaled":
            whole = np.max(each, axis=0)
        said, further = [], []
        for (name, (low, high)), unit, column in zip(self.ranges.items(), point, samples.T):
            if name not in self.categories and not column.min() - 1e-12 <= unit <= column.max() + 1e-12:
                ends = low + (high - low) * np.array([column.min(), column.max()])
                said.append(f"{name} = {parameters[name]} is outside the trained range, {ends[0]:g} to {ends[1]:g}. The prediction is an extrapolation.")
        if off_span > 0:
            said.append("the samples lie on a line or plane of the parameter space, and this point is off it.")
        for j in _unchecked(model["errors"], point):
            said.append(f"the samples have only two values of {list(self.ranges)[j]}, so the model could not be tested between them.")
        if model.get("failures"):
            places = _on_axes(model["errors"]["process"], [point, *samples, *model["failures"]])
            if np.linalg.norm(places[1:] - places[0], axis=1).argmin() >= len(samples):
                said.append("the solver failed near this point, and no sample is as near. The estimate does not allow for that.")
        if start is None and self._has_ode and len(set(map(tuple, samples))) < len(samples):
            said.append("the cases start from several states, and none is given, so this prediction starts from their mean.")
        if start is not None and not isinstance(initial, str):
            miss, effect = self._of_given_start(point, start, self._flat(initial))
            if miss > max(0.05, whole[2]):
                said.append(f"the model cannot represent this initial state: its first snapshot is {miss:.1%} off.")
                further.append(miss)
            elif effect > max(0.05, whole[2]):
                said.append(f"no training case starts from a state like this initial one. It changes the prediction by {effect:.1%}.")
            further.append(effect / 3)
        lead, is_unchecked = (times.max() - self.times[-1]) / (np.ptp(self.times) or 1), False
        if lead > SLACK:
            is_unchecked = "forecast" not in model
            further.append(0 if is_unchecked else _forecast_error(model["forecast"], lead))
            if is_unchecked or further[-1] > 0.05 or lead > 1 + SLACK:
                said.append(f"the forecast past time {self.times[-1]:g} does not validate.")

        def figures(estimate):
            error, low, high = map(float, _widened(estimate, np.linalg.norm(further)))
            return {"error": error, "low": low, "high": np.inf if is_unchecked else high}

        fields = {name: figures(own) for name, own in zip(names, each)}
        return {"estimate": {**figures(whole), "measure": errors["leading"], "fields": fields}, "warnings": said}

    def _of_given_start(self, point, start, state):
        """How far the first snapshot is from a given state, and how much that state changes the prediction if no fold tested one like it."""
        space, errors = self._model["space"], self._model["errors"]
        given, usual = (self._coordinates(point, own, np.linspace(self.times[0], self.times[-1], 5)) for own in (start, None))
        first, mean, scale = _decode(space, given[:1])[0], space["basis"]["mean"], space["basis"]["scale"]
        if errors["leading"] == "relative":
            miss = np.linalg.norm(state - first) / (np.linalg.norm([state, mean], axis=1).max() or 1)
        else:
            miss = np.linalg.norm((state - first) / scale) / (max(np.linalg.norm((state - mean) / scale), np.linalg.norm(given, axis=1).max()) or 1)
        apart = np.linalg.norm(given - usual, axis=1)
        is_tested = apart[0] <= errors.get("startReach", np.inf)
        return miss, 0 if is_tested else apart.max() / (np.linalg.norm(given - given[0], axis=1).max() or 1)

    def outputs(self, parameters, initial=None, times=None, until=None):
        """The config's outputs for the same prediction, by name. Each is a number, or an array with a value for each time."""
        return {recipe["name"]: read(coordinates) for recipe, _, coordinates, read in self._readings(parameters, initial, times, until)}

    def output_ranges(self, parameters, initial=None, times=None, until=None):
        """{name: {"low", "high"}}, which should hold the true outputs nine times in ten.

        Each miss that the model's folds made is scaled to the error that is estimated here, and the output is read again.
        """
        ranges = {}
        for recipe, own_times, coordinates, read in self._readings(parameters, initial, times, until):
            estimate = self.assess(parameters, initial, own_times if len(self.times) > 1 else None)["estimate"]
            size, value = np.sqrt(estimate["error"] * estimate["high"]), read(coordinates)
            with np.errstate(invalid="ignore"):
                misses = _misses(self._model["errors"]["folds"], own_times, size, _is_linear(self._model["space"], recipe))
                deviation = np.sqrt(np.mean([(read(coordinates - miss) - value) ** 2 for miss in misses], axis=0))
            reach = 1.645 * np.nan_to_num(deviation, nan=np.inf, posinf=np.inf)
            ranges[recipe["name"]] = {"low": np.maximum(value - reach, 0 if len(recipe["parts"]) > 1 else -np.inf), "high": value + reach}
        return ranges

    def _readings(self, parameters, initial, times, until):
        """For each output: its recipe, the times that it needs, the coordinates then, and the function from those to its value."""
        point, start, asked = self._query(parameters, initial, times, until)
        recipes = self._model.get("outputs", [])
        if not recipes:
            return
        needed = [_times_for(recipe, asked) for recipe in recipes]
        merged = np.unique(np.concatenate(needed))
        coordinates = self._coordinates(point, start, merged)
        for recipe, own in zip(recipes, needed):
            if recipe["name"] not in self._gauges:
                self._gauges[recipe["name"]] = _gauge(self._model["space"], recipe)
            gauge = self._gauges[recipe["name"]]
            yield recipe, own, coordinates[np.searchsorted(merged, own)], lambda c: _over_time(recipe, own, gauge(c))

    def _query(self, parameters, initial, times, until):
        """The point in unit coordinates, the initial state in the basis, and the times."""
        if set(parameters) != set(self.ranges):
            raise ValueError(f"Give exactly these parameters: {', '.join(self.ranges)}.")
        if times is not None and until is not None:
            raise ValueError("Give only one of times and until.")
        for name, values in self.categories.items():
            if parameters[name] not in values:
                raise ValueError(f"{name} must be one of: {', '.join(values)}.")
        places = {**parameters, **{name: values.index(parameters[name]) for name, values in self.categories.items()}}
        point = np.array([(places[name] - low) / (high - low) for name, (low, high) in self.ranges.items()])
        if times is None:
            times = self.times if until is None else self.times_until(until)
        else:
            self._check_times(times := np.ravel(times).astype(float))
        if initial is None:
            return point, None, times
        if not self._has_ode:
            raise ValueError("A pod model cannot start from a given state.")
        if isinstance(initial, str):
            if initial != "own" or "ownStarts" not in self._model:
                raise ValueError('The initial state must be an array, or "own" for a built-in problem.')
            return point, _own_start(self._model["ownStarts"], point), times
        return point, _encode(self._model["space"], self._flat(initial)), times

    def _check_times(self, times):
        if len(self.times) == 1:
            raise ValueError("The model is steady, and has no time.")
        first, span = self.times[0], np.ptp(self.times)
        latest = self.times[-1] + (100 * span if self._has_ode else 0)
        if not (times.size and np.all((times >= first - SLACK * span) & (times <= latest + SLACK * span))):
            raise ValueError(f"Times must lie from {first:g} to {latest:g}.")

    def _flat(self, state):
        """A state as the model holds it: real, flat, and zero where it is masked."""
        state, layout = np.ravel(state), self._model["layout"]
        state = np.concatenate([state.real, state.imag]) if layout.get("isComplex") else state.real.astype(float)
        state[layout.get("mask", [])] = 0
        return state

    def _coordinates(self, point, start, times):
        """[times, coordinates]"""
        model, surrogate = self._model, self._model["surrogate"]
        return SURROGATES[surrogate["kind"]](surrogate, model, point, start, (times - self.times[0]) / model["timeUnit"])


# The space: from states to coordinates and back. Each field has its own block of modes.


def _encode(space, state):
    """Only a model in time takes a state, and its stages leave one as it is."""
    basis = space["basis"]
    scaled = (state - basis["mean"]) / basis["scale"]
    if "modes" not in basis:
        return scaled
    parts = np.split(scaled, np.cumsum([block.shape[1] for block in basis["modes"]])[:-1])
    return np.concatenate([block @ part for block, part in zip(basis["modes"], parts)])


def _decode(space, coordinates):
    basis = space["basis"]
    if "modes" in basis:
        parts = np.split(coordinates, np.cumsum([len(block) for block in basis["modes"]])[:-1], axis=1)
        coordinates = np.hstack([part @ block for block, part in zip(basis["modes"], parts)])
    states = basis["mean"] + basis["scale"] * coordinates
    for stage in reversed(space["stages"]):
        for first, end in stage["runs"]:
            states[:, first:end] = _unstaged(stage, states[:, first:end])
    return states


def _unstaged(stage, values):
    return np.exp(values) if stage["kind"] == "logarithm" else np.clip(values, stage.get("low", -np.inf), stage.get("high", np.inf))


def _modes_at(basis, indices):
    """[coordinates, *indices.shape]"""
    blocks, start = [], 0
    for block in basis["modes"]:
        inside = (indices >= start) & (indices < start + block.shape[1])
        blocks.append(block[:, np.where(inside, indices - start, 0)] * inside)
        start += block.shape[1]
    return np.concatenate(blocks)


# The kinds of surrogate. Each gives [times, coordinates], at a point in unit coordinates and in the model's own time.


def _steady(surrogate, model, point, start, times):
    def field(one):
        if "operators" not in one:
            return _interpolate(one, model["samples"], one["values"], point)[0]
        spans = [(list(model["ranges"].values())[j], point[j]) for j in one["parameters"]]
        features = [max(s["min"] + unit * (s["max"] - s["min"]), 0.01 * s["min"]) / np.sqrt(s["min"] * s["max"]) for s, unit in spans]
        z = np.linalg.solve(np.tensordot([1, *features], one["operators"], 1), np.append(1, point) @ one["loads"])
        return np.append(z, 1) @ one["decoder"]

    return np.tile(np.concatenate([field(one) for one in surrogate["fields"]]), (len(times), 1))


def _table(table, model, point, times):
    """One field's values, and the times at which they were read: past its end, a table keeps its last value."""
    rate = _factor(table.get("clock"), model["samples"], point)
    held = np.minimum(times, table["times"][-1] / rate)
    return _resample(_interpolate(table, model["samples"], table["values"], point), table["times"], rate * held, table["reach"]), held


def _trajectory(surrogate, model, point, start, times):
    return np.hstack([_table(table, model, point, times)[0] for table in surrogate["fields"]])


def _latent_ode(ode, model, point, start, times):
    samples, size = model["samples"], ode["library"]["size"]
    rate = _factor(ode.get("clock"), samples, point)
    xi = rate * np.tensordot(_mixing(ode["dynamics"], model, point), ode["coefficients"], 1)
    if ode["library"].get("memory"):
        xi[-size - 1 :] *= rate

    def interpolated(rows):
        return _interpolate(ode["startInterpolant"], samples, rows[:, None], point)[0]

    z = usual = interpolated(ode["starts"])
    if start is not None:
        z = _apply(ode["encoder"], start[None])[0] + (interpolated(ode["startOffsets"]) if "startOffsets" in ode else 0)
        if ode.get("startTolerance"):  # a departure within it is dropped, and a larger one shrunk
            there, here = _apply(ode["decoder"], np.array([z, usual]))
            z = usual + max(1 - ode["startTolerance"] ** 2 / max(np.sum((there - here) ** 2), 1e-300), 0) * (z - usual)
    return _apply(ode["decoder"], _integrate(ode["library"], xi, z, ode["times"], times, ode.get("isTrapezoidal")))


def _stacked(surrogate, model, point, start, times):
    """weight * ODE + table, for each field. A given start, and the ODE's change past the table's end, count in full."""
    ode, fields, first = surrogate["ode"], [], 0
    given = None
    for table in surrogate["fields"]:
        values, held = _table(table, model, point, times)
        own, first = slice(first, first + values.shape[1]), first + values.shape[1]
        if table["odeWeight"] > 0 or start is not None or np.any(times > held * (1 + 1e-9)):
            given = _latent_ode(ode, model, point, start, times) if given is None else given
            values = values + given[:, own] + (table["odeWeight"] - 1) * _latent_ode(ode, model, point, None, held)[:, own]
        fields.append(values)
    return np.hstack(fields)


SURROGATES = {"steady": _steady, "trajectory": _trajectory, "latentOde": _latent_ode, "stacked": _stacked}


# Outputs. Part p of a recipe has the value state[start + node * step] at a node. Several parts count by their magnitude.


def _stages_of(space, recipe):
    index = recipe["parts"][0]["start"]
    return [stage for stage in space["stages"] if any(first <= index < end for first, end in stage["runs"])]


def _is_weighted_first(recipe):
    return recipe["space"] == "place" or (recipe["space"] == "sum" and len(recipe["parts"]) == 1)


def _is_linear(space, recipe):
    return _is_weighted_first(recipe) and not _stages_of(space, recipe)


def _gauge(space, recipe):
    """Gives the output at each time, from [times, coordinates]. A linear one decodes nothing."""
    indices = np.array([part["start"] + part["step"] * recipe["nodes"].astype(int) for part in recipe["parts"]])
    basis, weights = space["basis"], recipe["weights"]
    mean, scale = basis["mean"][indices], basis["scale"][indices]
    modes = _modes_at(basis, indices) * scale if "modes" in basis else None
    projection = modes @ weights if _is_linear(space, recipe) and modes is not None else None

    def read(coordinates):
        if projection is not None:
            parts = mean @ weights + coordinates @ projection
        else:
            parts = mean + (coordinates[:, indices] * scale if modes is None else np.tensordot(coordinates, modes, 1))
            for stage in reversed(_stages_of(space, recipe)):
                parts = _unstaged(stage, parts)
            parts = parts @ weights if _is_weighted_first(recipe) else parts
        values = np.linalg.norm(parts, axis=1) if len(indices) > 1 else parts[:, 0]
        if _is_weighted_first(recipe):
            return values
        return values @ weights if recipe["space"] == "sum" else getattr(values, recipe["space"])(axis=1)

    return read


def _times_for(recipe, asked):
    time = recipe.get("time")
    if isinstance(time, str):
        return np.array([asked.max()]) if time == "final" else np.sort(asked)
    return asked if time is None else np.array([time], float)


def _over_time(recipe, times, curve):
    time = recipe.get("time")
    if time is None:
        return curve
    if time == "mean" and np.ptp(times) > 0:
        return float(np.diff(times) @ (curve[1:] + curve[:-1]) / (2 * np.ptp(times)))
    return float(curve.max() if time == "max" else curve.min() if time == "min" else curve[0])


def _misses(folds, times, size, takes_all):
    """[times, coordinates] for each miss at this size, with a stand-in for what the basis leaves out. A slow output takes 12."""
    known, count = folds["times"], len(folds["misses"])

    def unpacked(miss):
        values = (miss["levels"].reshape(len(known), -1) - 128.0) * miss["steps"]
        return _resample(values, known, np.clip(times, known[0], known[-1]), 2) if len(known) > 1 else values

    scaled = [size * unpacked(folds["misses"][int(k + 0.5)]) for k in np.linspace(0, count - 1, count if takes_all else min(count, 12))]
    fixed = [unpacked(miss) for miss in folds["truncations"]] or [0]
    return [scaled[k % len(scaled)] + (-1) ** k * fixed[k % len(fixed)] for k in range(max(len(scaled), len(fixed)))]


# The networks and the latent ODE


def _apply(network, inputs):
    values = inputs
    for layer in network["layers"][:-1]:
        values = ACTIVATIONS[network["activation"]](values @ layer["weights"] + layer["bias"])
    last = network["layers"][-1]
    return values @ last["weights"] + last["bias"] + (inputs @ network["bypass"] if "bypass" in network else 0)


def _mixing(dynamics, model, point):
    """The weight of each coefficient matrix: interpolation weights, or products of powers of the parameters."""
    if dynamics["kind"] == "perSample":
        return _weights(dynamics["interpolation"], model["samples"], point)
    low, high = (np.array([span[end] for span in model["ranges"].values()]) for end in ("min", "max"))
    values = (low + point * (high - low)) / np.maximum(abs(low), abs(high))
    features = np.ones(len(dynamics["powers"]))
    for span, value, powers in zip(model["ranges"].values(), values, np.array(dynamics["powers"], float).T):
        # For categories, a power k > 0 stands for coordinate k of their simplex.
        features *= np.append(1, _corner(len(span["values"]), value))[powers.astype(int)] if "values" in span else value**powers
    return features


def _integrate(library, xi, z, times, wanted, is_trapezoidal):
    """dz/dt = Theta(z) Xi, by the very steps that WgLaSDI takes. With memory, the state goes on with t and the integrals of z."""
    size, is_linear = len(z), library["degree"] == 1 and not library["trigonometric"]
    state = np.concatenate([z, np.zeros(size + 1 if library.get("memory") else 0)])
    if not is_linear:
        ample = max(np.ceil(np.ptp(times) * np.linalg.norm(xi) / 0.05), 64)
        times = np.linspace(times[0], times[-1], int(ample) + 1) if 2 * ample < len(times) else times
    times = _continued(times, wanted.max(), REACH)
    times = times[: max(np.searchsorted(times, wanted.max(), "right") - 1, 0) + REACH + 1]
    step = _linear_stepper(xi, is_trapezoidal) if is_linear else _runge_kutta_stepper(library, xi)
    trajectory = [state]
    for interval in np.diff(times):
        trajectory.append(step(trajectory[-1], interval))
    return _resample(np.array(trajectory)[:, :size], times, wanted)


def _linear_stepper(xi, is_trapezoidal):
    terms, size = xi.shape
    generator, unit, known = np.hstack([np.zeros((terms, 1)), xi, np.eye(terms, terms - size - 1)]), np.eye(terms), [np.inf, None]

    def step(state, h):
        if abs(h - known[0]) > 1e-9 * h:
            known[:] = h, np.linalg.solve(unit - h / 2 * generator, unit + h / 2 * generator) if is_trapezoidal else _exponential(h * generator)
        return known[1][0, 1:] + state @ known[1][1:, 1:]

    return step


def _runge_kutta_stepper(library, xi):
    size = xi.shape[1]
    # Index 0 stands for the factor 1, so this lists the monomials by rising degree.
    factors = np.array(list(itertools.combinations_with_replacement(range(size + 1), library["degree"])))

    def rate(state):
        z, memory = np.append(1.0, state[:size]), state[size:]
        waves = [np.sin(z[1:]), np.cos(z[1:])] if library["trigonometric"] else []
        return np.append(np.concatenate([z[factors].prod(axis=1), *waves, memory]) @ xi, z[: len(memory)])

    def step(state, interval):
        substeps = int(np.clip(np.ceil(interval * np.linalg.norm(xi[1:]) / 0.3), 1, 16))
        h = interval / substeps
        for _ in range(substeps):
            k1 = rate(state)
            k2 = rate(state + h / 2 * k1)
            k3 = rate(state + h / 2 * k2)
            state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(state + h * k3))
        return state

    return step


def _exponential(a):
    halvings = int(np.ceil(np.log2(max(2 * np.linalg.norm(a), 1))))
    result = unit = np.eye(len(a))
    for k in range(13, 0, -1):
        result = unit + a @ result / (2**halvings * k)
    return np.linalg.matrix_power(result, 2**halvings)


# Interpolation over time


def _continued(times, end, spare=0):
    step = times[-1] - times[-2]
    return np.append(times, times[-1] + step * np.arange(1, np.ceil((end - times[-1]) / step - 1e-6) + spare + 1))


def _resample(values, known, wanted, reach=REACH):
    """Each wanted row from the polynomial through up to `reach` known ones on each side; near an end fewer, down to a cubic."""
    rows = []
    for time in wanted:
        below = max(np.searchsorted(known, time, "right") - 1, 0)
        half = int(np.clip(min(below + 1, len(known) - 1 - below), 2, reach))
        first = int(np.clip(below + 1 - half, 0, len(known) - 2 * half))
        nodes, others = known[first : first + 2 * half], ~np.eye(2 * half, dtype=bool)
        ratios = np.divide(time - nodes, nodes[:, None] - nodes, out=np.ones(others.shape), where=others)
        rows.append(ratios.prod(axis=1) @ values[first : first + 2 * half])
    return np.array(rows)


# Interpolation over the parameters


def _factor(factor, samples, point):
    """A sample's clock rate or gain, at another point."""
    return 1.0 if factor is None else np.exp(_weights(factor["interpolation"], samples, point) @ factor["logs"])


def _interpolate(interpolant, samples, values, point):
    """One [rows, columns] for each sample. With a gain g, what is interpolated is (value - origin) / g."""
    weights, values = _weights(interpolant["interpolation"], samples, point), np.asarray(values)
    if "gain" not in interpolant:
        return np.tensordot(weights, values, 1)
    gains = np.exp(interpolant["gain"]["logs"])
    deviations = gains - gains.mean()
    origin = (1 / len(gains) - deviations * gains.mean() / (deviations @ deviations + 1e-12 * gains @ gains)) @ values[:, 0]
    return origin + np.tensordot(weights * _factor(interpolant["gain"], samples, point) / gains, values - origin, 1)


def _corner(count, unit):
    """[..., count - 1]: a category's corner of a regular simplex, so that each is as far from every other."""
    index, k = np.round(np.asarray(unit) * (count - 1))[..., None], np.arange(1, count)
    return np.where(index < k, -1, k * (index == k)) / np.sqrt(2 * k * (k + 1))


def _on_axes(rule, points):
    """Unit coordinates, with each logarithmic axis warped. Far below its range the logarithm goes on along its tangent."""
    points = np.array(points, float)
    for j, ratio in enumerate(rule.get("logRatios", [])):
        if ratio != 1:
            values = 1 + (ratio - 1) * points[..., j]
            points[..., j] = (np.log(np.maximum(values, 0.5)) + np.minimum(2 * values - 1, 0)) / np.log(ratio)
    if "categories" not in rule:
        return points
    # Each corner's coordinates times each number let a linear trend have its own slopes in each category.
    counts = rule["categories"]
    parts = [_corner(n, points[..., j]) if n else points[..., [j]] for j, n in enumerate(counts)]
    numbers = points[..., np.equal(counts, 0)] - 0.5
    products = [part[..., [k]] * numbers for part, n in zip(parts, counts) for k in range(n - 1)]
    return np.concatenate(parts + products, axis=-1)


def _weights(rule, samples, point):
    if len(samples) == 1:
        return np.ones(1)
    samples, point = _on_axes(rule, samples), _on_axes(rule, point)
    if rule["type"] == "gp":
        return _gaussian_process(rule, samples, point)[0]
    return _knn_weights(samples, point, rule["neighbours"]) if rule["type"] == "knn" else _rbf_weights(samples, point)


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


def _gaussian_process(rule, samples, point):
    """The weights of the posterior mean, and the posterior's deviation, with an unknown mean and a linear trend."""
    everywhere = np.vstack([samples, point])
    places = everywhere @ np.reshape(rule["metric"], (len(point), len(point))).T
    terms = np.column_stack([np.ones(len(everywhere)), everywhere - samples.mean(axis=0)])
    linear = 1 + terms[:, 1:] * rule.get("slopes", 0) @ terms[:, 1:].T
    correlations = np.exp(-0.5 * np.sum((places[:-1, None] - places) ** 2, axis=2)) * linear[:-1]
    factor = np.linalg.cholesky(correlations[:, :-1] + rule["noise"] * np.eye(len(samples)))
    whitened, whitened_terms = np.linalg.solve(factor, correlations[:, -1]), np.linalg.solve(factor, terms[:-1])
    unexplained = terms[-1] - whitened @ whitened_terms
    prior = np.diag([0] + [rule["trendPrecision"]] * len(point))
    trend = np.linalg.pinv(whitened_terms.T @ whitened_terms + prior, 1e-11) @ unexplained
    variance = linear[-1, -1] - whitened @ whitened + unexplained @ trend
    return np.linalg.solve(factor.T, whitened + whitened_terms @ trend), np.sqrt(max(variance, 1e-14))


def _own_start(table, point):
    """By the polynomial through a built-in problem's initial states on a grid."""
    nodes, values = table["nodes"], table["coordinates"]
    for unit in point:
        weights = [np.prod((unit - np.delete(nodes, k)) / (node - np.delete(nodes, k))) for k, node in enumerate(nodes)]
        values = weights @ values.reshape(len(nodes), -1)
    return values


# Error estimates


def _estimate(errors, found, samples, point):
    """[error, low, high] within the trained span, and how far the point lies off the samples' line or plane."""
    rule = errors["process"]
    places, place = _on_axes(rule, samples), _on_axes(rule, point)
    gaps = np.linalg.norm(places - place, axis=1)
    nearness = 1 / (gaps**2 + 0.03**2)
    floor, ratio = (np.exp(nearness @ np.log(np.maximum(found[key], 1e-300)) / nearness.sum()) for key in ("floors", "ratios"))
    of_gaps = ratio * np.sqrt(_gaussian_process(rule, places, place)[1] * gaps.min())
    estimate = [np.hypot(floor * found["floorSpread"] ** power, of_gaps * found["spread"] ** power) for power in (0, -1, 1)]
    unchecked = np.linalg.norm(list(_unchecked(errors, point).values()))
    estimate = np.hypot(np.divide(estimate, [1, found.get("lowFactor", 1), 1]), [unchecked, 0, 3 * unchecked])
    linear = {**rule, "logRatios": []}
    off_span = min((d for d in (_off_span(_on_axes(linear, samples), _on_axes(linear, point)), _off_span(places, place)) if d is not None), default=0)
    return _widened(estimate, off_span), off_span


def _unchecked(errors, point):
    """{index: assumed error} of the parameters that have only two values among the samples, if the point lies between them."""
    found = {}
    for gap in errors.get("unchecked", []):
        j = gap["parameter"]
        axis = {"logRatios": errors["process"].get("logRatios", [])[j : j + 1]}
        low, high, place = _on_axes(axis, np.array([*gap["ends"], point[j]])[:, None])[:, 0]
        arch = 4 * (place - low) * (high - place) / (high - low) ** 2
        if arch > 1e-6:
            found[j] = arch * gap[errors["leading"]]
    return found


def _off_span(samples, point):
    """None unless there is a direction in which the samples hardly differ."""
    deviations = samples - samples.mean(axis=0)
    blind = [v for v in np.linalg.eigh(deviations.T @ deviations)[1].T if abs(deviations @ v).max() < 0.02]
    return max(np.linalg.norm(blind @ (point - samples.mean(axis=0))) - 0.02, 0) if blind else None


def _widened(estimate, further):
    return np.hypot(estimate, [further, further / 3 if np.isfinite(further) else 0, 3 * further])


def _forecast_error(check, lead):
    leads, errors = check["leads"], check["errors"]
    return errors[-1] * lead / leads[-1] if lead >= leads[-1] else errors[np.searchsorted(leads, lead, "right")]
