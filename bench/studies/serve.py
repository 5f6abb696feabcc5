"""Solves one study on request, so that FEniCSx starts and meshes only once.

    /usr/bin/python3 bench/studies/serve.py STUDY

Its first line is the study's parameters, as a config gives them. It then reads a line of JSON for each solve,
{"parameters", "file"}, writes that .npz file, and answers with a line.

A comparison of designs takes hundreds of solves and models. So the solver takes longer steps than in the study itself,
and only some of the nodes are saved.
"""

import importlib
import json
import logging
import os
import sys

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.dont_write_bytecode = True
logging.disable(logging.INFO)
# What the libraries print must not be taken for an answer.
answers = os.fdopen(os.dup(1), "w", buffering=1)
os.dup2(2, 1)

import numpy as np  # It reads the number of threads when it loads.

STEP_FACTOR = 4
MOST_NODES = 300

module = importlib.import_module(sys.argv[1])
if hasattr(module, "SUBSTEPS"):
    module.SUBSTEPS //= STEP_FACTOR
study = module.build()
times = {} if study.times is None else {"t": study.times}


def thinned(values):
    values, axis = np.asarray(values, np.float32), len(times)
    return values.take(range(0, values.shape[axis], -(-values.shape[axis] // MOST_NODES)), axis)


ranges = {axis.name: {"min": axis.low, "max": axis.high, "scale": "log" if axis.log else "linear"} for axis in study.axes}
print(json.dumps(ranges), file=answers)
for line in sys.stdin:
    request = json.loads(line)
    fields = {name: thinned(values) for name, values in study.solve(**request["parameters"]).items()}
    partial = request["file"] + ".partial.npz"
    np.savez(partial, **times, **fields)
    os.replace(partial, request["file"])
    print(json.dumps(list(fields)), file=answers)
