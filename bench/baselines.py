"""Times the paper's recipe in PyTorch and its prediction in NumPy, at full size. Prints the median seconds of each as JSON.

The one argument is JSON: samples, times, size, widths (the encoder's hidden layers and then the latent size), degree, support.
The values are random, since only the time is wanted.
"""

import itertools
import json
import os
import statistics
import sys
import time

import numpy as np
from scipy.integrate import odeint

shape = json.loads(sys.argv[1])
samples, times, size, widths = (shape[key] for key in ("samples", "times", "size", "widths"))
latent = widths[-1]
# Index 0 stands for the factor 1.
factors = np.array(list(itertools.combinations_with_replacement(range(latent + 1), shape["degree"])))


def median_seconds(work, repeats):
    def once():
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    once()
    return statistics.median(once() for _ in range(repeats))


def prediction_seconds():
    """Encode the initial state, integrate with SciPy, and decode every snapshot through dense layers."""
    random = np.random.default_rng(0)

    def network(sizes):
        return [(random.normal(size=(m, n)) / np.sqrt(m), random.normal(size=n)) for m, n in zip(sizes, sizes[1:])]

    def apply(layers, x):
        for weights, bias in layers[:-1]:
            x = np.maximum(x @ weights + bias, 0)
        return x @ layers[-1][0] + layers[-1][1]

    encoder, decoder = network([size, *widths]), network([*widths[::-1], size])
    xi, state, t = 0.1 * random.normal(size=(len(factors), latent)), random.normal(size=size), np.linspace(0, 1, times)

    def rate(z, _):
        return np.append(1.0, z)[factors].prod(axis=1) @ xi

    return median_seconds(lambda: apply(decoder, odeint(rate, apply(encoder, state), t)), 31)


def epoch_seconds():
    """One Adam step on the Type-I loss over all snapshots of all samples, in single precision."""
    import torch

    torch.set_num_threads(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())

    def network(sizes):
        return torch.nn.ModuleList(torch.nn.Linear(m, n) for m, n in zip(sizes, sizes[1:]))

    def forward(layers, x):
        masks = []
        for layer in layers[:-1]:
            x = torch.relu(layer(x))
            masks.append(x > 0)
        return layers[-1](x), masks

    def jacobian_times(layers, masks, tangent):
        for layer, mask in zip(layers, masks):
            tangent = (tangent @ layer.weight.T) * mask[:, tested]
        return tangent @ layers[-1].weight.T

    margin = round(shape["support"] * times / 2)
    tested, tests = slice(margin, times - margin), times - 2 * margin
    encoder, decoder = network([size, *widths]), network([*widths[::-1], size])
    xi = torch.zeros(samples, len(factors), latent, requires_grad=True)
    u, du, test_values = torch.randn(samples, times, size), torch.randn(samples, tests, size), torch.rand(tests, times) / times
    optimiser = torch.optim.Adam([*encoder.parameters(), *decoder.parameters(), xi], lr=1e-3)
    mse = torch.nn.functional.mse_loss

    def step():
        optimiser.zero_grad()
        z, encoder_masks = forward(encoder, u)
        decoded, decoder_masks = forward(decoder, z)
        terms = torch.cat([torch.ones(samples, times, 1), z], dim=2)[:, :, torch.from_numpy(factors)].prod(dim=3)
        rates = test_values @ (terms @ xi)
        latent_loss = mse(jacobian_times(encoder, encoder_masks, du), rates)
        decoded_loss = mse(jacobian_times(decoder, decoder_masks, rates), du)
        (mse(decoded, u) + latent_loss + decoded_loss + 1e-5 * xi.square().sum()).backward()
        optimiser.step()

    return median_seconds(step, 5)


print(json.dumps({"predictionSeconds": prediction_seconds(), "epochSeconds": epoch_seconds()}))
