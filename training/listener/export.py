"""The weights file that the plugin embeds, and the fixture that holds Rust and Python equal."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from .echo import Echo
from .features import features
from .network import Network, listen
from .spectra import RATE, Floats, spectra

# Rust multiplies this many outputs at a time; a layer is padded to a multiple.
BLOCK = 64
FIXTURE_SECONDS = 8
FIXTURE_EVERY = 25


def dense(layer: nn.Linear) -> Iterator[Tensor]:
    """The bias, then the weights of each input in turn."""
    rows = torch.cat([layer.bias[None], layer.weight.T])
    yield nn.functional.pad(rows, (0, -layer.out_features % BLOCK))


def tensors(network: Network) -> Iterator[Tensor]:
    for module in network.modules():
        if isinstance(module, Echo):
            yield from (module.prior, module.sharpness)
        elif isinstance(module, nn.Linear):
            yield from dense(module)


def as_run(layer: nn.Linear) -> Tensor:
    """The weights as src/listen/dense.rs holds them: eight bits each, in units of each output's own."""
    units = layer.weight.abs().amax(1, keepdim=True).clamp(min=1e-6) / 127
    return (layer.weight / units).round() * units


def test_signal() -> Floats:
    """Plucked notes over noise bursts; src/listen/tests.rs makes the same."""
    n = np.arange(FIXTURE_SECONDS * RATE)
    note, age = n // 9000, n % 9000 / RATE
    tone = np.sin(2 * np.pi * 55 * (2 + note * 3 % 7) * age) * np.exp(-5 * age)
    noise = (n * n * 7919 % 10007 / 10007 - 0.5) * (0.01 + np.exp(-40 * age))
    return np.asarray(0.3 * (tone + noise), np.float32)


def export(network: Network, folder: Path) -> None:
    """Write weights.bin, little-endian bfloat16, and parity.bin, little-endian float32."""
    rounded = Network()
    rounded.load_state_dict({name: value.bfloat16() for name, value in network.state_dict().items()})
    flat = torch.cat([tensor.detach().flatten() for tensor in tensors(rounded)])
    (folder / "weights.bin").write_bytes(flat.bfloat16().view(torch.int16).numpy().astype("<i2").tobytes())
    for module in rounded.modules():
        if isinstance(module, nn.Linear):
            module.weight.data = as_run(module).detach()
    inputs = torch.from_numpy(features(spectra(test_signal())))
    rows = torch.cat([inputs, *listen(rounded, inputs)], -1)[FIXTURE_EVERY - 1 :: FIXTURE_EVERY]
    (folder / "parity.bin").write_bytes(rows.numpy().astype("<f4").tobytes())
