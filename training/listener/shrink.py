"""The slim network that is nearest to a wide one, layer by layer. Distilling starts from it."""

import torch
from torch import Tensor, nn

from .bottleneck import KEPT, Bottleneck, beside_earlier
from .convolution import WIDTH, Convolution, normalised
from .echo import ECHOES, Echo
from .network import SLIM, Network


def assign(layer: nn.Linear, weight: Tensor, bias: Tensor) -> None:
    layer.load_state_dict({"weight": weight, "bias": bias})


def covariance(rows: Tensor) -> Tensor:
    """With a ridge, so that it has an inverse."""
    plain = rows.flatten(0, 1).T.double().cov()
    return plain + 1e-3 * plain.diag().mean() * torch.eye(len(plain))


def regress(layer: nn.Linear, inputs: Tensor, outputs: Tensor) -> None:
    """Least squares."""
    mean = inputs.mean((0, 1))
    moments = (inputs - mean).flatten(0, 1).T @ outputs.flatten(0, 1) / inputs[..., 0].numel()
    weight = torch.linalg.solve(covariance(inputs), moments.double()).T.float()
    assign(layer, weight, outputs.mean((0, 1)) - weight @ mean)


def needed(units: Tensor, readers: Tensor, count: int) -> list[int]:
    """So many of the units. The one that its readers would miss least, given the others, is dropped again and again."""
    kept, moments = list(range(units.shape[-1])), covariance(units)
    while len(kept) > count:
        inverse = moments[kept][:, kept].inverse()
        refitted = readers.double() @ moments[:, kept] @ inverse
        del kept[(refitted.square().sum(0) / inverse.diag()).argmin()]
    return kept


def shrink_pair(slim: nn.Sequential, wide: nn.Sequential, x: Tensor) -> None:
    (first, _, second), (wide_first, _, wide_second) = slim, wide
    kept = needed(wide[:2](x), wide_second.weight, len(first.bias))
    assign(first, wide_first.weight[kept], wide_first.bias[kept])
    regress(second, slim[:2](x), wide(x))


def shrink_convolution(slim: Bottleneck, wide: Convolution, x: Tensor) -> None:
    """Keeps the directions that the taps make most of, each at a variance of one."""
    rows = normalised(x)
    root = torch.linalg.cholesky(covariance(rows)).float()
    directions = torch.linalg.svd(torch.cat(wide.taps.weight.split(WIDTH, 1)) @ root).Vh[:KEPT] @ root.inverse()
    assign(slim.project, directions, -directions @ rows.mean((0, 1)))
    regress(slim.taps, slim.heard(x), wide.taps(beside_earlier(rows, wide.dilation)))


def shrink_echo(slim: Echo, wide: Echo, x: Tensor) -> None:
    """Keeps the principal components of the key and of each echo."""
    (channels, units, _), heard, wide_units = SLIM.echo, wide.heard(x), len(wide.profile.bias)
    parts = wide.project(normalised(x)).chunk(1 + ECHOES, -1)
    principal = torch.block_diag(*(torch.linalg.svd(covariance(part)).Vh[:channels].float() for part in parts))
    assign(slim.project, principal @ wide.project.weight, principal @ wide.project.bias)
    kept = needed(heard[..., :wide_units], wide.merge.weight[:, :wide_units], units)
    assign(slim.profile, wide.profile.weight[kept], wide.profile.bias[kept])
    slim.prior.copy_(wide.prior)
    slim.sharpness.copy_(wide.sharpness)
    regress(slim.merge, slim.heard(x), wide.merge(heard))


def shrunk(wide: Network, inputs: Tensor) -> Network:
    slim = Network(SLIM)
    with torch.no_grad():
        shrink_pair(slim.stem, wide.stem, inputs)
        x = wide.stem(inputs)
        for layer, wide_layer in zip(slim.layers, wide.layers, strict=True):
            (shrink_echo if isinstance(layer, Echo) else shrink_convolution)(layer, wide_layer, x)
            x = wide_layer(x)
        shrink_pair(slim.heads, wide.heads, normalised(x))
    return slim
