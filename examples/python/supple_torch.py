"""supple's data sets and networks in PyTorch. It needs only torch and NumPy; copy it beside your own script."""

import json
import pathlib

import numpy as np
import torch

TYPES = {"F32": "<f4", "F64": "<f8", "I32": "<i4"}
ACTIVATIONS = {"elu": torch.nn.ELU, "relu": torch.nn.ReLU, "silu": torch.nn.SiLU, "tanh": torch.nn.Tanh}
SCALES = ("input_mean", "input_deviation", "output_mean", "output_deviation")


def read_shards(folder):
    """Yields each shard's converged samples: collider (s), pose (s, d, d + 1), force (s, d), displacements (s, n, d)."""
    manifest = json.loads((pathlib.Path(folder) / "manifest.json").read_text())
    columns, dim = {name: slice(*span) for name, span in manifest["columns"].items()}, manifest["dimension"]
    for shard in range(manifest["shards"]):
        rows = torch.from_numpy(np.load(pathlib.Path(folder) / f"shard-{shard:05}.npy"))
        rows = rows[rows[:, columns["converged"].start] == 1]
        yield {
            "collider": rows[:, columns["collider"].start].long(),
            "pose": rows[:, columns["pose"]].reshape(-1, dim, dim + 1),
            "force": rows[:, columns["force"]],
            "displacements": rows[:, columns["displacements"]].reshape(-1, manifest["vertices"], dim),
        }


def read_safetensors(path):
    """Returns the arrays and the notes."""
    data = pathlib.Path(path).read_bytes()
    start = 8 + int.from_bytes(data[:8], "little")
    header = json.loads(data[8:start])
    notes, arrays = header.pop("__metadata__", {}), {}
    for name, entry in header.items():
        begin, end = entry["data_offsets"]
        values = np.frombuffer(data[start + begin : start + end], TYPES[entry["dtype"]])
        arrays[name] = torch.from_numpy(values.reshape(entry["shape"]).copy())
    return arrays, notes


def write_safetensors(path, arrays, notes):
    notes = {name: text for name, text in notes.items() if name != "supple checksum"}
    header, data = {"__metadata__": notes}, bytearray()
    for name, tensor in arrays.items():
        values = tensor.detach().cpu().numpy()
        kind = {code: kind for kind, code in TYPES.items()}[values.dtype.str]
        header[name] = {"dtype": kind, "shape": values.shape, "data_offsets": [len(data), len(data) + values.nbytes]}
        data += values.tobytes()
    text = json.dumps(header).encode()
    partial = pathlib.Path(f"{path}.partial")  # So that a failed write leaves the earlier file whole.
    partial.write_bytes(len(text).to_bytes(8, "little") + text + data)
    partial.replace(path)


class Mlp(torch.nn.Module):
    """The same function as `supple::Mlp`, with a row for each point."""

    def __init__(self, widths, activation):
        super().__init__()
        self.activation = activation
        self.activate = ACTIVATIONS[activation]()
        self.layers = torch.nn.ModuleList(torch.nn.Linear(*pair) for pair in zip(widths, widths[1:]))
        for name in SCALES:
            width = widths[0 if name.startswith("input") else -1]
            self.register_buffer(name, torch.full([width], 0.0 if name.endswith("mean") else 1.0))

    def forward(self, inputs):
        values = (inputs - self.input_mean) / self.input_deviation
        for layer in self.layers[:-1]:
            values = self.activate(layer(values))
        return self.layers[-1](values) * self.output_deviation + self.output_mean

    @classmethod
    def get(cls, arrays, notes, name):
        """What `put_network` stored. A model's dent is "dent.network"."""
        widths = [arrays[f"{name}.input_mean"].numel()]
        while f"{name}.{len(widths) - 1}.bias" in arrays:
            widths.append(arrays[f"{name}.{len(widths) - 1}.bias"].numel())
        network = cls(widths, notes[f"{name}.activation"]).to(arrays[f"{name}.0.weight"].dtype)
        for key, tensor in network.state_dict().items():
            tensor.copy_(arrays[f"{name}.{key.removeprefix('layers.')}"].reshape(tensor.shape))
        return network

    def put(self, arrays, notes, name):
        """For `get_network`, or in place of a model's own."""
        notes[f"{name}.activation"] = self.activation
        for key, tensor in self.state_dict().items():
            arrays[f"{name}.{key.removeprefix('layers.')}"] = tensor
