"""What the fits share: a layer, the loop, and the file for OpenCV."""

import warnings
from collections import deque

import cv2
import numpy as np
import torch
from torch import nn

from qc.measure.screening.network import path_of

# An example costs more to make than to learn from, so each is used a few times, turned anew.
USES, RECENT = 3, 2500


def layer(inputs, outputs, stride=1, size=3, spacing=1):
    padding = spacing * (size // 2)
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, spacing, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


def fit(network, example, loss_of, steps, batch=24, rate=6e-3):
    """`example(rng)` gives the layers, then whatever `loss_of` takes after the network's answer."""
    rng = np.random.default_rng(0)
    cv2.setNumThreads(1)
    network.to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.1)
    recent = deque(maxlen=RECENT)
    losses = []
    for step in range(1, steps + 1):
        for _ in range(batch // USES):
            recent.append([part.astype(np.float16) for part in example(rng)])
        examples = [_turned(recent[pick], rng) for pick in rng.integers(len(recent), size=batch)]
        layers, *truth = (torch.from_numpy(np.stack(part)) for part in zip(*examples, strict=True))
        loss = loss_of(network(layers.contiguous(memory_format=torch.channels_last)), *truth)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 100 == 0:
            print(f"step {step} of {steps}: loss {np.mean(losses[-100:]):.3f}", flush=True)
    return network.eval()


def _turned(parts, rng):
    turns = rng.integers(4)
    mirror = rng.choice([1, -1])
    return [np.rot90(part, turns, (1, 2))[:, ::mirror].astype(np.float32) for part in parts]


def store(network, name, layers):
    """For pictures of any size."""
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            network.to(memory_format=torch.contiguous_format),
            (torch.zeros(1, layers, 128, 128),),
            path_of(name),
            input_names=["layers"],
            dynamic_axes={"layers": {2: "rows", 3: "columns"}},
            opset_version=13,
            dynamo=False,
        )
