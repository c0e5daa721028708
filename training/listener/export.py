"""The weights files that the plugin embeds, and the fixtures that hold Rust and Python equal."""

from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from .counter import TOLD, Counter
from .echo import Echo
from .features import features
from .network import Network, Shape, listen
from .spectra import FPS, RATE, Floats, spectra
from .steps import clues, pooled
from .uneven import METERS, Reader

FIXTURE_SECONDS = 8
FIXTURE_EVERY = 25
# Frames in a beat of the counter's fixture.
FIXTURE_BEAT = 16
Model = TypeVar("Model", bound=nn.Module)


def dense(weight: Tensor, bias: Tensor) -> Tensor:
    """The bias, then the weights of each input in turn."""
    return torch.cat([bias[None], weight.T])


def tensors(model: nn.Module) -> Iterator[Tensor]:
    for module in model.modules():
        if isinstance(module, Echo):
            yield from (module.prior, module.sharpness)
        elif isinstance(module, nn.Linear):
            yield dense(module.weight, module.bias)
        elif isinstance(module, nn.GRU):
            yield dense(module.weight_ih_l0, module.bias_ih_l0)
            yield dense(module.weight_hh_l0, module.bias_hh_l0)


def flat(model: nn.Module) -> Tensor:
    return torch.cat([tensor.flatten() for tensor in tensors(model)])


def as_run(model: Model) -> Model:
    """A copy whose weights are rounded as src/listen/dense.rs rounds them."""
    rounded = deepcopy(model)
    for name, parameter in rounded.named_parameters():
        parameter.data = parameter.data.bfloat16().float()
        if "weight" in name:
            # Eight bits each, in units of each output's own.
            units = parameter.data.abs().amax(1, keepdim=True).clamp(min=1e-6) / 127
            parameter.data = (parameter.data / units).round() * units
    return rounded


def write(model: Model, path: Path) -> Model:
    """Write the weights as little-endian bfloat16. Returns the model as it runs."""
    path.write_bytes(flat(model).detach().bfloat16().view(torch.int16).numpy().astype("<i2").tobytes())
    return as_run(model)


def read(path: Path, shape: Shape) -> Network:
    """The network whose weights those are."""
    network, stored = Network(shape), torch.from_numpy(np.fromfile(path, "<i2")).view(torch.bfloat16).float()
    # Writing only moves numbers about, so its gradient moves them back.
    flat(network).backward(stored)
    network.load_state_dict({name: parameter.grad for name, parameter in network.named_parameters()})
    return network


def test_signal() -> Floats:
    """Plucked notes over noise bursts; src/listen/tests.rs makes the same."""
    n = np.arange(FIXTURE_SECONDS * RATE)
    note, age = n // 9000, n % 9000 / RATE
    tone = np.sin(2 * np.pi * 55 * (2 + note * 3 % 7) * age) * np.exp(-5 * age)
    noise = (n * n * 7919 % 10007 / 10007 - 0.5) * (0.01 + np.exp(-40 * age))
    return np.asarray(0.3 * (tone + noise), np.float32)


def export(network: Network, folder: Path) -> None:
    """Write weights.bin, and parity.bin in little-endian float32."""
    inputs = torch.from_numpy(features(spectra(test_signal())))
    heads = listen(write(network, folder / "weights.bin"), inputs)
    rows = torch.cat([inputs, *heads], -1)[FIXTURE_EVERY - 1 :: FIXTURE_EVERY]
    (folder / "parity.bin").write_bytes(rows.numpy().astype("<f4").tobytes())


def test_steps(network: Network) -> Tensor:
    beats = np.arange(FIXTURE_BEAT, FIXTURE_SECONDS * FPS, FIXTURE_BEAT, dtype=np.float64)
    return torch.from_numpy(pooled(as_run(network), features(spectra(test_signal())), beats))


def export_counter(counter: Counter, network: Network, folder: Path) -> None:
    """Write counter.bin, and its counts of the test signal, of which it is told that the first is a downbeat."""
    steps = test_steps(network)[None]
    told = torch.zeros(1, steps.shape[1], TOLD)
    told[0, 0, 0], told[..., -1] = 0.9, 1
    counts = write(counter, folder / "counter.bin")(clues(steps), told).detach()
    (folder / "counter-parity.bin").write_bytes(counts.numpy().astype("<f4").tobytes())


def export_reader(reader: Reader, network: Network, folder: Path) -> None:
    """Write uneven.bin, and its odds of each place of each meter in the test signal."""
    logits = write(reader, folder / "uneven.bin")(test_steps(network)).detach()
    odds = torch.cat([meter.softmax(-1) for meter in logits.split([steps for steps, _ in METERS], -1)], -1)
    (folder / "uneven-parity.bin").write_bytes(odds.numpy().astype("<f4").tobytes())
