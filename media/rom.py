"""A WgLaSDI reduced-order model that needs NumPy alone. It reads model.npz from its own folder.

    from rom import Rom
    rom = Rom()
    rom.fields({"a": 0.8, "w": 1.0})   # each variable by name, with time as first axis
    rom.outputs({"a": 0.8, "w": 1.0})  # the outputs of the config, by name
    rom.assess({"a": 0.8, "w": 1.0})   # the estimated error, and any warnings

A list of points gives the same with one more axis in front. A driven model also needs
inputs={"times": [...], "values": {NAME: [...]}}, and has a `stepper`.
"""

import functools
import json
import warnings
from pathlib import Path

import numpy as np

SLACK = 1e-6  # this fraction of the span past an end still counts as that end
SAME_TIME = 1e-4  # a time within this fraction of a step of a history's row is that row's
MOST_STEPS = 10_000_000
BLOCK_VALUES = 2_000_000  # outputs are read off so many values of the fields at a time

WARNINGS = {
    "outsideRange": "{name} = {value} is outside the trained range, {min:g} to {max:g}. The prediction is an extrapolation.",
    "offSpan": "the samples lie on a line or plane of the parameter space, and this point is off it.",
    "twoValues": "the samples have only two values of {name}, so the model could not be tested between them.",
    "nearFailure": "the solver failed near this point, and no sample is as near. The estimate does not allow for that.",
    "meanStart": "the cases start from several states, and none is given, so this prediction starts from their mean.",
    "foreignStart": "the model cannot represent this initial state: its first snapshot is {size:.1%} off.",
    "untestedStart": "no training case starts from a state like this initial one. It changes the prediction by {size:.1%}.",
    "forecast": "the forecast past time {end:g} does not validate.",
    "inputOutside": 'input "{name}" leaves its trained range, {min:g} to {max:g}, at time {time:g}.',
    "inputTooFast": 'input "{name}" changes faster than in any training case, at time {time:g}.',
    "stateOutside": '"{name}" leaves the states that training covered, at time {time:g}.',
    "unknownStart": "the start is not known, which shows for a time of {size:g}.",
    "hiddenStart": "one snapshot does not show the whole state, which matters for a time of {size:g}.",
}


def _batched(method):
    """Lets a method take a list of points, or an array for each parameter."""

    def stacked(results):
        first = results[0]
        if isinstance(first, dict):
            return {key: stacked([one[key] for one in results]) for key in first}
        return first if isinstance(first, str) else results if isinstance(first, list) else np.array(results)

    @functools.wraps(method)
    def wrapper(self, parameters=None, *more, **options):
        parameters = {} if parameters is None else parameters
        if hasattr(parameters, "keys"):
            if not any(np.ndim(parameters[name]) for name in parameters.keys()):
                return method(self, dict(parameters), *more, **options)
            columns = np.broadcast_arrays(*(parameters[name] for name in parameters.keys()))
            parameters = [dict(zip(parameters.keys(), values)) for values in zip(*columns)]
        if len(parameters) == 0:
            raise ValueError("Give at least one point.")
        return stacked([method(self, dict(point), *more, **options) for point in parameters])

    return wrapper


class Rom:
    def __init__(self, path=Path(__file__).with_name("model.npz")):
        with np.load(path) as archive:

            def restore(item):
                return archive[item["$array"]] if "$array" in item else float(item["$number"]) if "$number" in item else item

            model = self._model = json.loads(archive["tree.json"], object_hook=restore)
        if "program" not in model:
            raise ValueError(f"{path} was not exported with this rom.py. Export its run again.")
        layout = model["layout"]
        self._program = _Program(model["program"])
        self.times = model["times"]
        self.ranges = {one["name"]: tuple(one["range"]) for one in model["parameters"]}
        # The parameters that take a name, such as a material. Their ranges only count the names.
        self.categories = {one["name"]: one["values"] for one in model["parameters"] if "values" in one}
        self.inputs = {one["name"]: (one["min"], one["max"]) for one in model["inputs"]}
        self.variables = {
            one["name"]: {"shape": tuple(one["shape"]), "location": one.get("location"), "axes": {axis["name"]: axis["coordinates"] for axis in one.get("axes", [])}}
            for one in layout["variables"]
        }
        self.units = {one["name"]: one["units"] for one in model["parameters"] + model["inputs"] + layout["variables"] + model["outputs"] if "units" in one}
        # What to know about some outputs, and how far along its line each value of a profile lies.
        self.notes, self.distances = ({one["name"]: one[key] for one in model["outputs"] if key in one} for key in ("note", "distances"))
        self.mesh = _mesh(layout["mesh"]) if "mesh" in layout else None

    @_batched
    def predict(self, parameters, initial=None, times=None, until=None, inputs=None):
        """The state at each time, shaped as in the data. What `assess` would warn of is raised as a Python warning.

        `initial` is a state to start from, or "own" for a built-in problem's own. Without it, the start is interpolated.
        `times` may lie between the snapshots or past the last. `until` stands for `times_until(until)`.
        """
        states = self._warned_states(_Query(self, parameters, initial, times, until, inputs))
        return states.reshape(len(states), *self._model["layout"].get("fileShape", [-1]))

    @_batched
    def fields(self, parameters, initial=None, times=None, until=None, inputs=None):
        """The same as {name: array}, each variable in its own shape. Time is the first axis, unless the model is steady."""
        states = self._warned_states(_Query(self, parameters, initial, times, until, inputs))
        return self._by_name(states if len(self.times) > 1 else states[0])

    @_batched
    def assess(self, parameters, initial=None, times=None, until=None, inputs=None):
        """{"estimate": {"error", "low", "high", "measure", "fields"}, "warnings": [text]} for the same prediction. Errors are fractions."""
        return _Query(self, parameters, initial, times, until, inputs).assessment()

    @_batched
    def outputs(self, parameters, initial=None, times=None, until=None, inputs=None):
        """The config's outputs for the same prediction, by name. Each is a number, or an array with a value for each time or place."""
        query = _Query(self, parameters, initial, times, until, inputs)
        return {output["name"]: _plain(output, query.read(output, query.coordinates)) for output in self._model["outputs"]}

    @_batched
    def output_ranges(self, parameters, initial=None, times=None, until=None, inputs=None):
        """{name: {"low", "high"}}, which should hold the true outputs nine times in ten."""
        query = _Query(self, parameters, initial, times, until, inputs)
        return {output["name"]: dict(zip(("low", "high"), query.range_of(output))) for output in self._model["outputs"]}

    def times_until(self, end):
        """The snapshots' times up to `end`, continued at their last step."""
        self._check_times(np.array([end]), self.times[0], self._model["latest"], np.ptp(self.times))
        step = self.times[-1] - self.times[-2]
        times = np.append(self.times, self.times[-1] + step * np.arange(1, np.ceil((end - self.times[-1]) / step) + 1))
        return times[times <= end + SLACK * np.ptp(self.times)]

    def times_under(self, inputs):
        """A driven model's usual times: the training's step, over the span of a history."""
        (start, *_, end), step = self._history(inputs)[0][[0, -1]], self._model["step"]
        count = int((end - start) / step + 0.01)
        return np.linspace(start, end if count == 0 or (end - start) / step - count < 0.01 else start + count * step, max(count, 1) + 1)

    def stepper(self, parameters, inputs, time=0.0, initial=None):
        """A driven model that goes on step by step. `inputs` has the value of each at the start."""
        return Stepper(self, parameters, inputs, time, initial)

    def _places(self, parameters):
        if set(parameters) != set(self.ranges):
            raise ValueError(f"Give exactly these parameters: {', '.join(self.ranges) or 'none'}.")
        for name, values in self.categories.items():
            if parameters[name] not in values:
                raise ValueError(f"{name} must be one of: {', '.join(values)}.")
        places = [self.categories[name].index(parameters[name]) if name in self.categories else float(parameters[name]) for name in self.ranges]
        if not np.isfinite(places).all():
            raise ValueError("Each parameter must be a finite number.")
        return places

    def _history(self, inputs):
        """Its times, and [times, inputs]."""
        if not self.inputs:
            raise ValueError("This model was trained without inputs that vary in time.")
        try:
            times, values = np.array(inputs["times"], float), np.column_stack([inputs["values"][name] for name in self.inputs]).astype(float)
        except (KeyError, TypeError, ValueError, IndexError):
            times = values = np.empty(0)
        if times.ndim != 1 or values.shape != (len(times), len(self.inputs)):
            raise ValueError(f'Give inputs={{"times": [...], "values": {{NAME: [...]}}}}, with as many values of each of: {", ".join(self.inputs)}.')
        if np.any(np.diff(times) < 0):
            raise ValueError(f"The times of the inputs run backward at index {np.argmax(np.diff(times) < 0) + 1}.")
        if not (np.isfinite(times).all() and np.isfinite(values).all() and len(times) > 1 and 0 < np.ptp(times) <= MOST_STEPS * self._model["step"]):
            raise ValueError(f"The inputs must be finite numbers at two times or more, over at most {MOST_STEPS * self._model['step']:g}.")
        return times, values

    def _check_times(self, times, first, latest, span):
        if len(self.times) == 1:
            raise ValueError("The model is steady, and has no time.")
        if not (times.size and np.all((times >= first - SLACK * span) & (times <= latest + SLACK * span))):
            raise ValueError(f"Times must lie from {first:g} to {latest:g}.")

    def _start(self, run, initial):
        """Gives a run its start, and returns what that adds to the names of the program's outputs."""
        if initial is None:
            return ""
        if "encoded" not in self._program.outputs:
            raise ValueError("A pod model cannot start from a given state.")
        if isinstance(initial, str):
            if initial != "own" or "own start" not in self._program.outputs:
                raise ValueError('The initial state must be an array, or "own" for a built-in problem.')
            run.give(start=run.ask("own start"))
            return " from start"
        layout = self._model["layout"]
        state = np.concatenate([np.ravel(initial[name]) for name in self.variables]) if hasattr(initial, "keys") else np.ravel(initial)
        size = sum(int(np.prod(one["shape"])) for one in layout["variables"])
        if len(state) != size:
            raise ValueError(f"The initial state has {len(state)} values, but a snapshot has {size}.")
        state = np.concatenate([state.real, state.imag]) if layout.get("isComplex") else state.real.astype(float)
        state[layout.get("mask", [])] = 0
        run.give(start=run.ask("encoded", initial=state))
        return " from start"

    def _states(self, coordinates):
        layout, states = self._model["layout"], _Run(self._program).ask("states", coordinates=coordinates)
        states[:, layout.get("mask", [])] = np.nan
        if layout.get("isComplex"):
            real, imaginary = np.split(states, 2, axis=1)
            return real + 1j * imaginary
        return states

    def _warned_states(self, query):
        for warning in query.assessment()["warnings"]:
            warnings.warn(warning, stacklevel=4)
        return self._states(query.coordinates(query.times))

    def _by_name(self, states):
        def variable(one):
            values = states[..., one["start"] : one["start"] + int(np.prod(one["shape"]))].reshape((*states.shape[:-1], *one["shape"]))
            return values if one.get("isComplex") else values.real

        return {one["name"]: variable(one) for one in self._model["layout"]["variables"]}

    def _curve(self, output, coordinates, places):
        size = 1 if output["isLinear"] else sum(np.prod(one["shape"]) for one in self.variables.values())
        blocks = np.array_split(coordinates, min(1 + int(len(coordinates) * size) // BLOCK_VALUES, len(coordinates)))
        return np.concatenate([_Run(self._program).ask(output["curve"], coordinates=block, parameters=places)[:, 0] for block in blocks])

    def _formula(self, output, terms, count):
        columns = np.column_stack([np.broadcast_to(term, count) for term in [*terms, 0]])
        return np.broadcast_to(_Run(self._program).ask(output["formula"], terms=columns)[:, 0], count).copy()


class Stepper:
    """A driven model at one point. It warns, once for each input, if that leaves its trained range."""

    def __init__(self, rom, parameters, inputs, time, initial):
        if not rom.inputs:
            raise ValueError("This model was trained without inputs that vary in time.")
        self._rom, self._run, self._warned, self.time = rom, _Run(rom._program), set(), float(time)
        self._run.give(parameters=rom._places(parameters), first=self._row(inputs))
        self._inputs = self._row(inputs)
        self._state = self._run.ask("begun" + rom._start(self._run, initial))

    def step(self, dt, inputs, until=None):
        """Goes on for `dt`. The inputs are constant, or go linearly to `until`."""
        if not 0 <= dt <= MOST_STEPS * self._rom._model["step"]:
            raise ValueError(f"dt must be from 0 to {MOST_STEPS * self._rom._model['step']:g}.")
        if dt > 0:
            self._state = self._run.ask("next", state=self._state, step=float(f"{dt:.10g}"), first=self._row(inputs), last=self._row(inputs if until is None else until))
        self.time, self._inputs = self.time + dt, self._row(inputs if until is None else until)

    def fields(self):
        return self._rom._by_name(self._rom._states(self._run.ask("reading", state=self._state))[0])

    def outputs(self):
        """The value of each output just now."""
        coordinates, places = self._run.ask("reading", state=self._state), self._run.given["parameters"][0]

        def now(output):
            if "given" in output:
                return {"time": [self.time], "parameter": places, "input": self._inputs}[output["given"]][output.get("index", 0)]
            if "curve" in output:
                return float(self._rom._curve(output, coordinates, places)[0])
            return float(self._rom._formula(output, [now(term) for term in output["terms"]], 1)[0])

        return {output["name"]: now(output) for output in self._rom._model["outputs"] if "distances" not in output}

    def save(self):
        return [self.time, *self._state[0].tolist()]

    def restore(self, saved):
        if len(saved) != 1 + self._state.size or not np.isfinite(saved).all():
            raise ValueError("This is not the saved state of a stepper of this model.")
        self.time, self._state = saved[0], np.array([saved[1:]], float)

    def _row(self, inputs):
        values = [float(inputs[name]) if name in inputs else np.nan for name in self._rom.inputs]
        if not np.isfinite(values).all():
            raise ValueError(f"Give a number for each of the inputs: {', '.join(self._rom.inputs)}.")
        for (name, (low, high)), value in zip(self._rom.inputs.items(), values):
            if max(low - value, value - high) > 0.02 * (high - low) and name not in self._warned:
                self._warned.add(name)
                warnings.warn(WARNINGS["inputOutside"].format(name=name, min=low, max=high, time=self.time), stacklevel=3)
        return values


class _Query:
    """One prediction."""

    def __init__(self, rom, parameters, initial, times, until, inputs):
        self.rom, self.model, self.parameters, self.run = rom, rom._model, parameters, _Run(rom._program)
        if times is not None and until is not None:
            raise ValueError("Give only one of times and until.")
        self.run.give(parameters=rom._places(parameters))
        self.suffix = rom._start(self.run, initial)
        # A problem's own start is as well tested as the usual one.
        self.is_given = initial is not None and not isinstance(initial, str)
        self.history = rom._history(inputs) if rom.inputs or inputs is not None else None
        usual = self.usual = rom.times_under(inputs) if self.history else rom.times
        first, latest = self.history[0][[0, -1]] if self.history else (usual[0], self.model["latest"])
        self.check = lambda wanted: rom._check_times(wanted, first, latest, np.ptp(usual))
        if until is not None:
            self.check(np.array([until]))
            times = usual[usual <= until + SLACK * np.ptp(usual)] if self.history else rom.times_until(until)
        self.times = usual if times is None else np.ravel(times).astype(float)
        if times is not None:
            self.check(self.times)

    def rows_at(self, wanted):
        """Gives the run these times, among the rows of any history, and returns the row of each."""
        if not self.history:
            self.run.give(times=wanted[:, None])
            return slice(None)
        (known, values), near = self.history, SAME_TIME * np.min(np.diff(np.unique(wanted)), initial=self.model["step"])
        above = np.minimum(np.searchsorted(known, wanted - near), len(known) - 1)
        wanted = np.clip(np.where(abs(known[above] - wanted) <= near, known[above], wanted), known[0], known[-1])
        between = np.setdiff1d(wanted, known)
        times = np.append(known, between)
        # A jump at the very start has already happened.
        order = np.argsort(times, kind="stable")[np.sum(known == known[0]) - 1 :]
        self.run.give(times=times[order, None], inputs=np.vstack([values, np.column_stack([np.interp(between, known, column) for column in values.T])])[order])
        return np.searchsorted(times[order], wanted)

    def coordinates(self, wanted):
        rows = self.rows_at(wanted)
        return self.run.ask("coordinates" + self.suffix)[rows]

    def assessment(self, wanted=None):
        wanted = self.times if wanted is None else wanted
        self.rows_at(self.usual if self.history else wanted)
        suffix, names = self.suffix if self.is_given else "", self.model["layout"]["estimated"]
        ranges, sizes = np.split(self.run.ask("appraisal" + suffix, earliest=wanted.min())[0], [3 + 3 * len(names)])
        whole, *each = [dict(zip(("error", "low", "high"), map(float, np.where(np.isnan(row), [np.inf, 0, np.inf], row)))) for row in ranges.reshape(-1, 3)]
        found = [(finding, {"size": size}) for finding, size in zip(self.model["findings"][self.is_given], sizes) if size > 0]
        if self.history:
            for finding, sizes in zip(self.model["departures"], self.run.ask("watched" + suffix).T):
                found += [(finding, {"time": self.run.given["times"][np.argmax(sizes > 0), 0]})] if np.any(sizes > 0) else []
        settings = {one["name"]: one for one in self.model["parameters"] + self.model["inputs"]}
        said = [
            WARNINGS[one["code"]].format_map({**settings.get(one.get("name"), {}), **one, **data, "value": self.parameters.get(one.get("name")), "end": self.rom.times[-1]})
            for one, data in found
        ]
        return {"estimate": {**whole, "measure": self.model["measure"], "fields": dict(zip(names, each))}, "warnings": said}

    def read(self, output, coordinates_at, wanted=None, shifted=None, truth=None):
        """An array of an output's values. A curve is given at the times `wanted`, and a number is that of the query's times. The term `shifted` gets its misfit added, and `truth` counts the plausible truths."""
        time, places = output.get("time"), self.rom._places(self.parameters)
        if time is None:
            own = self.times if wanted is None else wanted
        elif isinstance(time, (int, float)):
            own = np.array([time], float)
            self.check(own)
        else:
            own = np.array([self.times.max()]) if time == "final" else np.sort(self.times)
        if output.get("given") == "input":
            known, values = self.history
            return np.interp(own, known, values[:, output["index"]])
        if "given" in output:
            return own if output["given"] == "time" else np.array([places[output["index"]]])
        terms = [self.read(term, coordinates_at, own, shifted, truth) for term in output.get("terms", [])]
        if "distances" in output:
            return np.concatenate(terms)
        if "reported" in output:
            curve = self.run.ask(output["reported"], times=own[:, None])[:, 0]
            if truth is not None:
                curve = curve + output["signs"][truth % len(output["signs"])] * self.run.ask("deviation of " + output["reported"])[0, 0]
        else:
            curve = self.rom._curve(output, coordinates_at(own), places) if "curve" in output else self.rom._formula(output, terms, len(own))
        curve = curve + output["misfit"] if output is shifted else curve
        return curve if time is None else np.array([_over_time(time, own, curve, terms[output["lead"]] if "lead" in output else curve)])

    def range_of(self, output):
        """A threshold is crossed between the times when the two ends of its curve's range cross it."""
        time, truths = output.get("time"), {}
        read, wanted = ({**output, "time": None}, np.sort(self.times)) if isinstance(time, dict) else (output, None)

        def truths_at(own):
            if own.tobytes() not in truths:
                truths[own.tobytes()] = self.plausible_truths(own, output["isLinear"])
            return truths[own.tobytes()]

        value, others = self.read(read, self.coordinates, wanted), []
        while len(others) < max([_sign_count(output), *map(len, truths.values())]):
            others.append(self.read(read, lambda own: truths_at(own)[len(others) % len(truths_at(own))], wanted, truth=len(others)))
        with np.errstate(invalid="ignore"):
            # A time that is never reached is infinite, and has no deviation.
            others = np.array(others)
            deviation = np.sqrt(np.sum(np.where(np.isinf(others), 0, others - value) ** 2, axis=0) / np.sum(~np.isinf(others), axis=0))
            for term in _with_misfits(read):
                other = self.read(read, self.coordinates, wanted, term)
                deviation = np.hypot(deviation, np.where(np.isinf(other), 0, other - value))
            reach, extremes = 1.645 * np.nan_to_num(deviation, nan=np.inf, posinf=np.inf), (np.minimum(value, others.min(axis=0)), np.maximum(value, others.max(axis=0)))
            ends = [np.where(np.isinf(value) | np.isinf(extreme), extreme, value + sign * reach) for sign, extreme in zip((-1, 1), extremes)]
        ends = [np.maximum(end, 0 if output["isMagnitude"] else -np.inf) for end in ends]
        return sorted(_over_time(time, wanted, end, end) for end in ends) if isinstance(time, dict) else [_plain(output, end) for end in ends]

    def plausible_truths(self, wanted, takes_all):
        """Other coordinates that the truth might as well have. An output that is slow to read takes 12."""
        stored, coordinates = self.model["misses"], self.coordinates(wanted)
        if self.history:
            watched = self.run.ask("watched" + self.suffix, earliest=wanted.min())[self.rows_at(wanted), len(self.model["departures"]) :]
            checks = np.split(watched, watched.shape[1] // coordinates.shape[1], axis=1)[1:]
            return [coordinates + stored["share"] * (checks[j // 2] - coordinates) + (-1) ** j * stored["own"][j % len(stored["own"])] for j in range(2 * len(checks))]

        def unpacked(miss):
            return self.run.ask("between", table=(miss["levels"].reshape(len(stored["times"]), -1) - 128.0) * miss["steps"])

        # Each miss of the folds is scaled to the error that is estimated here. What the basis leaves out has no sign.
        estimate, count = self.assessment(wanted)["estimate"], len(stored["misses"])
        taken = count if takes_all else min(count, 12)
        # The last factor is Student's quantile over the normal one.
        size = np.sqrt(estimate["error"] * estimate["high"]) * (1 + 0.926 / max(taken, 1) + 0.863 / max(taken, 1) ** 2)
        scaled = [size * unpacked(stored["misses"][int(k + 0.5)]) for k in np.linspace(0, count - 1, taken)] or [0]
        fixed = [unpacked(miss) for miss in stored["truncations"]] or [0]
        return [coordinates - scaled[k % len(scaled)] - (-1) ** k * fixed[k % len(fixed)] for k in range(max(len(scaled), len(fixed)))]


def _with_misfits(output):
    """The terms that have an error of their own, such as boundary values."""
    return ([output] if output.get("misfit") else []) + [own for term in output.get("terms", []) for own in _with_misfits(term)]


def _sign_count(output):
    """How many plausible truths the reported results in an output have."""
    return max([len(output.get("signs", [1])), *map(_sign_count, output.get("terms", []))])


def _plain(output, values):
    return float(values[0]) if "time" in output else values


def _over_time(time, times, curve, lead):
    """An extreme is taken where `lead` has it."""
    if np.isnan(lead).any():
        return np.nan
    if isinstance(time, dict):
        excess = curve - time["above"] if "above" in time else time["below"] - curve
        n = np.argmax(excess >= 0)
        return np.inf if excess[n] < 0 else float(times[n] - (n and (times[n] - times[n - 1]) * excess[n] / (excess[n] - excess[n - 1])))
    if time == "mean" and np.ptp(times) > 0:
        return float(np.diff(times) @ (curve[1:] + curve[:-1]) / (2 * np.ptp(times)))
    return float(curve[::-1][np.argmax(lead[::-1] if time == "max" else -lead[::-1])] if time in ("max", "min") else curve[0])


def _mesh(stored):
    """Points, and cells as VTK holds them. Where all cells are of one kind, "cells" has a row of points for each."""
    mesh = {"points": stored["points"].reshape(-1, 3), **{key: stored[key] for key in ("types", "offsets", "connectivity")}}
    sizes, polyhedron = np.unique(np.diff(stored["offsets"])), 42
    is_uniform = len(sizes) == 1 and len(np.unique(stored["types"])) == 1 and stored["types"][0] != polyhedron
    return {**mesh, "cells": stored["connectivity"].reshape(-1, sizes[0]) if is_uniform else None}


# The model itself is a program: a list of steps, each an operation on the matrices of earlier ones.


def _indices(values):
    return values.ravel().astype(np.intp)


OPERATIONS = {
    "result": lambda a: a,
    "plus": np.add,
    "minus": np.subtract,
    "times": np.multiply,
    "over": np.divide,
    "max": np.maximum,
    "min": np.minimum,
    "less": lambda a, b: (a < b).astype(float),
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "tanh": np.tanh,
    "floor": np.floor,
    "abs": np.abs,
    "where": lambda test, a, b: np.where(test > 0, a, b),
    "dot": np.dot,
    "transpose": np.transpose,
    "reshape": lambda columns, a: a.reshape(-1, columns),
    "sum": lambda a: a.sum(axis=1, keepdims=True),
    "largest": lambda a: a.max(axis=1, keepdims=True),
    "rows": lambda a, indices: a.take(_indices(indices), axis=0, mode="clip"),
    "columns": lambda a, indices: a.take(_indices(indices), axis=1, mode="clip"),
    "slice": lambda first, end, a: a[:, first:end],
    "adjoin": lambda *blocks: np.concatenate(blocks, axis=1),
    "count": lambda a: np.full((1, 1), float(len(a))),
}


class _Program:
    def __init__(self, stored):
        self.inputs, self.constants, self.steps = stored["inputs"], stored["constants"], stored["steps"]
        self.outputs = {output["name"]: output for output in stored["outputs"]}
        # Each step's function and operands. Inputs, constants and the parts of a loop have no function.
        self.calls = [(functools.partial(OPERATIONS[step["operation"]], *step["settings"]) if step["operation"] in OPERATIONS else None, step["operands"]) for step in self.steps]


class _Run:
    """Works out a program's outputs, and keeps each value until an input that it depends on changes."""

    def __init__(self, program):
        self.program, self.given, self.values, self.fresh = program, {}, [None] * len(program.steps), {}

    def give(self, **inputs):
        for name, value in inputs.items():
            value, bit = np.atleast_2d(np.asarray(value, float)), 1 << self.program.inputs.index(name)
            if not np.array_equal(self.given.get(name), value):
                self.given[name], self.fresh = value, {reads: places for reads, places in self.fresh.items() if not reads & bit}

    def ask(self, name, **inputs):
        self.give(**inputs)
        output, steps = self.program.outputs[name], self.program.steps
        with np.errstate(all="ignore"):
            for place in output["plan"]:
                fresh = self.fresh.setdefault(steps[place]["reads"], set())
                if place not in fresh:
                    self._take(place, place + 1)
                    fresh.add(place)
        return self.values[output["step"]]

    def _take(self, place, end):
        values, calls = self.values, self.program.calls
        while place < end:
            function, operands = calls[place]
            if function:
                values[place] = function(*[values[k] for k in operands])
            else:
                operation, (setting,) = (self.program.steps[place][key] for key in ("operation", "settings"))
                if operation == "loop":
                    self._repeat(place, setting, *[values[k] for k in operands])
                    place = setting
                else:
                    values[place] = self.program.constants[setting] if operation == "constant" else self.given[self.program.inputs[setting]]
            place += 1

    def _repeat(self, head, end, count, *initial):
        values, carried, rows = self.values, slice(head + 1, head + 1 + len(initial)), []
        values[carried] = initial
        for index in range(int(count[0, 0])):
            values[head] = np.array([[index]], float)
            self._take(carried.stop, end)
            handed = [values[k] for k in self.program.calls[end][1]]
            values[carried] = handed[: len(initial)]
            rows += handed[len(initial) :]
        values[end] = np.concatenate(rows) if rows else None
