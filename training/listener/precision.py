"""The numbers that matrices are multiplied in: bfloat16 where the processor has it, and float32 elsewhere.

Native bfloat16 is twice as fast as float32. Emulated, it is eight times as slow.
"""

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from .kernels import kernel

HALVED = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
OPERAND = torch.bfloat16 if HALVED else torch.float32
# NumPy has no bfloat16, so kernels hold operands as their bits.
BITS = np.uint16 if HALVED else np.uint32
Operands = NDArray[Any]
DROPPED, ROUNDING = (16, 0x8000) if HALVED else (0, 0)


@kernel
def narrow(value: np.float32) -> Any:
    return BITS((np.float32(value).view(np.uint32) + np.uint32(ROUNDING)) >> np.uint32(DROPPED))


@kernel
def widen(bits: Any) -> np.float32:
    return np.uint32(np.uint32(bits) << np.uint32(DROPPED)).view(np.float32)


def tensor(bits: Operands, columns: int) -> Tensor:
    return torch.from_numpy(bits).view(OPERAND).view(-1, columns)


def bits_of(operands: Tensor) -> Operands:
    return operands.view(torch.uint8).numpy().view(BITS).ravel()
