"""meshio as the other side of a round trip.

outside.py write FOLDER    writes a box of volume 24 in every variant that meshio has of our formats
outside.py read FILE       prints the points, cells, volume and last data that meshio finds in a file
"""

import itertools
import pathlib
import sys
import xml.etree.ElementTree

import meshio
import numpy as np

SIZE = np.array([2.0, 3.0, 4.0])
CORNERS = SIZE * [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
TETRAHEDRA = [(0, a, b, 6) for a, b in [(1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1)]]
QUADS = [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
TRIANGLES = [triangle for a, b, c, d in QUADS for triangle in [(a, b, c), (a, c, d)]]


def mesh(points, *blocks):
    return meshio.Mesh(points, [(kind, np.array(cells, dtype=np.int32)) for kind, cells in blocks])


def tagged(name):
    """Tetrahedra of which the last two have tag 7, with more data for a reader to pass over."""
    result = mesh(CORNERS, ("tetra", TETRAHEDRA))
    result.cell_data = {name: [np.array([3, 3, 3, 3, 7, 7])], "gmsh:geometrical": [np.ones(6, dtype=int)]}
    result.point_data = {"heat": np.arange(8.0)}
    return result


def quadratic():
    edges = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]
    middles = [(CORNERS[cell[a]] + CORNERS[cell[b]]) / 2 for cell in TETRAHEDRA for a, b in edges]
    cells = [(*cell, *range(8 + 6 * i, 14 + 6 * i)) for i, cell in enumerate(TETRAHEDRA)]
    return mesh(np.vstack([CORNERS, middles]), ("tetra10", cells))


def volume_writers():
    for binary in [False, True]:
        form = "binary" if binary else "text"
        for version in ["2.2", "4.0", "4.1"]:
            yield f"{version}-{form}.msh", "gmsh:physical", meshio.gmsh.write, {"fmt_version": version, "binary": binary}
        for version in ["4.2", "5.1"]:
            yield f"{version}-{form}.vtk", "region", meshio.vtk.write, {"fmt_version": version, "binary": binary}
    yield "text.vtu", "region", meshio.vtu.write, {"binary": False}
    for compression, header in itertools.product([None, "zlib", "lzma"], [None, "UInt64"]):
        yield f"{compression}-{header}.vtu", "region", meshio.vtu.write, {"compression": compression, "header_type": header}
    yield "text.mesh", "medit:ref", meshio.medit.write, {}
    yield "binary.meshb", "medit:ref", meshio.medit.write, {}
    yield "text.node", "tetgen:ref", meshio.tetgen.write, {}


def write(folder):
    for name, tag_name, writer, options in volume_writers():
        meshes = {"tetrahedra": mesh(CORNERS, ("tetra", TETRAHEDRA))}
        if not name.startswith("4.") or not name.endswith(".msh"):  # meshio cannot write these without entities.
            meshes["tagged"] = tagged(tag_name)
        if not name.endswith(".node"):
            meshes["hexahedron"] = mesh(CORNERS, ("hexahedron", [range(8)]))
            meshes["wedges"] = mesh(CORNERS, ("wedge", [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)]))
            meshes["pyramids"] = mesh(CORNERS, ("pyramid", [(0, 1, 2, 3, 6), (0, 4, 5, 1, 6), (0, 3, 7, 4, 6)]))
            meshes["quads"] = mesh(CORNERS, ("quad", QUADS))
            meshes["planar"] = mesh(CORNERS[:4, :2] * 2, ("triangle", [(0, 1, 2), (0, 2, 3)]))
        if name.endswith((".vtk", ".vtu", ".mesh", ".meshb")):
            meshes["single"] = mesh(CORNERS.astype(np.float32), ("tetra", TETRAHEDRA))
        if "tagged" in meshes and not name.endswith(".node"):
            meshes["mixed"] = mesh(CORNERS, ("line", [(0, 1)]), ("triangle", TRIANGLES), ("tetra", TETRAHEDRA))
        if name.endswith((".vtk", ".vtu", ".msh")):
            meshes["quadratic"] = quadratic()
        for kind, content in meshes.items():
            writer(str(folder / f"{kind}-{name}"), content, **options)

    for precision in ["float32", "float64"]:
        triangles = mesh(CORNERS.astype(precision), ("triangle", TRIANGLES))
        quads = mesh(CORNERS.astype(precision), ("quad", QUADS))
        meshio.off.write(folder / f"triangles-{precision}.off", triangles)
        for kind, content in [("triangles", triangles), ("quads", quads)]:
            meshio.obj.write(folder / f"{kind}-{precision}.obj", content)
            for binary in [False, True]:
                meshio.ply.write(folder / f"{kind}-{precision}-{binary}.ply", content, binary=binary)
        for binary in [False, True]:
            meshio.stl.write(folder / f"triangles-{precision}-{binary}.stl", triangles, binary=binary)


def read(path):
    if path.suffix == ".pvd":
        for entry in xml.etree.ElementTree.parse(path).iter("DataSet"):
            print(entry.get("timestep"), entry.get("file"))
        return
    found = meshio.read(path, "gmsh" if path.suffix == ".msh" else None)
    corners = found.points[found.cells[0].data].astype(float)
    if corners.shape[1] == 4:
        corners = corners[:, 1:] - corners[:, :1]
    print("points", len(found.points), "cells", len(corners), "volume", f"{np.linalg.det(corners).sum() / 6:.9g}")
    for name, values in [*found.point_data.items(), *((name, data[0]) for name, data in found.cell_data.items())]:
        print(name, "=", *(f"{value:.5g}" for value in np.atleast_1d(values[-1]).round(9) + 0))
    for name, (tag, _) in found.field_data.items():
        print("group", name, "=", tag)


if __name__ == "__main__":
    {"write": write, "read": read}[sys.argv[1]](pathlib.Path(sys.argv[2]))
