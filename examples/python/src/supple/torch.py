"""Data sets and networks in PyTorch. The code is in `supple_torch`, one file that also works on its own."""

from supple_torch import Mlp, read_safetensors, read_shards, write_safetensors

__all__ = ["Mlp", "read_safetensors", "read_shards", "write_safetensors"]
