"""PyTorch's side of tests/learn/pytorch.cpp: `evaluate FROM TO` runs our network, and `train TO` makes one of its own.

Both write the network, some inputs and cotangents, and PyTorch's outputs and gradients for them.
"""

import pathlib
import sys

import torch

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "examples/python"))
from supple_torch import Mlp, read_safetensors, write_safetensors

torch.manual_seed(0)
torch.set_default_dtype(torch.float64)
if sys.argv[1] == "evaluate":
    network = Mlp.get(*read_safetensors(sys.argv[2]), "net")
else:
    network = Mlp([5, 16, 16, 3], "elu")
    network.input_mean += 0.5
    network.output_deviation *= 2
    optimiser = torch.optim.Adam(network.parameters(), 0.01)
    for _ in range(200):
        points = torch.randn(64, 5)
        optimiser.zero_grad()
        (network(points) - points[:, :3].sin()).square().mean().backward()
        optimiser.step()

inputs = torch.randn(21, 5, requires_grad=True)
cotangents = torch.randn(21, 3)
network.zero_grad()
outputs = network(inputs)
outputs.backward(cotangents)
by_parameters = torch.cat([parameter.grad.flatten() for parameter in network.parameters()])
arrays = dict(inputs=inputs, cotangents=cotangents, outputs=outputs, by_inputs=inputs.grad, by_parameters=by_parameters)
notes = {}
network.put(arrays, notes, "net")
write_safetensors(sys.argv[-1], arrays, notes)
