"""Writes series for bench/readers.ts into a folder, and prints the CPU seconds that meshio or VTK takes to read each.

    readers.py formats FOLDER | readers.py exports FOLDER | readers.py large FOLDER
"""

import json
import os
import subprocess
import sys
import time

import h5py
import meshio
import numpy as np

from exports import write_cgns, write_ensight, write_frd

# A file of VTK's repeats the mesh, so fewer steps make as many bytes.
STEPS, XDMF_STEPS = 10, 50
SCRIPT = os.path.abspath(__file__)


def cube(n):
    """The points and hexahedra of a graded cube with n cells along each edge."""
    line = np.linspace(0, 1, n + 1) ** 1.2
    z, y, x = np.meshgrid(line, line, line, indexing="ij")
    first = np.arange((n + 1) ** 3).reshape((n + 1,) * 3)[:-1, :-1, :-1].ravel()
    face = np.array([0, 1, n + 2, n + 1])
    return np.column_stack([x.ravel(), y.ravel(), z.ravel()]), (first[:, None] + np.r_[face, face + (n + 1) ** 2]).astype("i4")


def timed(mode, *paths):
    """Reads the files once, with the libraries loaded beforehand. In the mode "whole", the fields go into one array."""
    is_export, is_xdmf = paths[0].endswith((".case", ".cgns")), paths[0].endswith(".xdmf")
    if is_export:
        import vtk
    started, whole = time.process_time(), None
    if is_export:
        read_with_vtk(paths[0])
    else:
        steps = xdmf_steps(paths[0]) if is_xdmf else (meshio.read(path).cell_data for path in paths)
        for step, fields in enumerate(steps):
            if mode == "whole":
                values = [own.ravel() for [own] in fields.values()]
                if whole is None:
                    whole = np.empty((XDMF_STEPS if is_xdmf else STEPS, sum(map(len, values))))
                assert np.isfinite(np.concatenate(values, out=whole[step])).all()
    print(time.process_time() - started)


def seconds(mode, paths, trials=3):
    """As for ours, each trial has a process of its own, and what takes under a second gets the least of three."""
    taken = float(subprocess.check_output([sys.executable, "-B", SCRIPT, "timed", ".", mode, *paths]))
    return min(taken, seconds(mode, paths, trials - 1)) if taken < 1 and trials > 1 else taken


def both_ways(paths):
    return {mode: seconds(mode, paths) for mode in ("whole", "stream")}


def xdmf_steps(path):
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        reader.read_points_cells()
        for step in range(reader.num_steps):
            yield reader.read_data(step)[2]


def write_raw_vtu(file, points, cells, p, U):
    """As solvers write it, which meshio cannot."""
    count = len(cells)
    arrays = {"Points": {"points": points}, "CellData": {"p": p, "U": U}}
    arrays["Cells"] = {"connectivity": cells.ravel(), "offsets": np.arange(8, 8 * count + 1, 8, "i4"), "types": np.full(count, 12, "u1")}
    text, data = "", b""
    for tag, own in arrays.items():
        text += f"<{tag}>"
        for name, values in own.items():
            kind = values.dtype.name.title().replace("Ui", "UI")
            text += f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{values[0].size}" format="appended" offset="{len(data)}"/>'
            data += np.uint32(values.nbytes).tobytes() + values.tobytes()
        text += f"</{tag}>"
    head = f'<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian"><UnstructuredGrid><Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">'
    with open(file, "wb") as out:
        out.write(f'{head}{text}</Piece></UnstructuredGrid><AppendedData encoding="raw">_'.encode() + data + b"\n</AppendedData></VTKFile>")


def formats():
    points, cells = cube(50)
    centres = points[cells].mean(axis=1)
    fields = lambda step: {"p": [np.sin(5 * centres.sum(axis=1) + step)], "U": [np.cos(7 * centres + step)]}
    kinds = {
        "vtu-zlib": ("vtu", {}),
        "vtu-raw": ("vtu", None),
        "vtu-base64": ("vtu", {"compression": None}),
        "vtu-ascii": ("vtu", {"binary": False}),
        "vtk-binary": ("vtk", {}),
        "vtk-ascii": ("vtk", {"binary": False}),
    }
    found = {}
    for name, (extension, options) in kinds.items():
        os.mkdir(name)
        files = [f"{name}/step_{step}.{extension}" for step in range(STEPS)]
        for step, file in enumerate(files):
            if options is None:
                write_raw_vtu(file, points, cells, *(values for [values] in fields(step).values()))
            else:
                meshio.write(file, meshio.Mesh(points, [("hexahedron", cells)], cell_data=fields(step)), **options)
        found[name] = both_ways(files)
    os.mkdir("xdmf")
    os.chdir("xdmf")
    with meshio.xdmf.TimeSeriesWriter("series.xdmf") as writer:
        writer.write_points_cells(points, [("hexahedron", cells)])
        for step in range(XDMF_STEPS):
            writer.write_data(step, cell_data=fields(step))
    found["xdmf"] = both_ways(["series.xdmf"])
    print(json.dumps(found))


def read_with_vtk(path):
    import vtk

    if path.endswith(".cgns"):
        reader = vtk.vtkCGNSReader()
        reader.SetFileName(path)
        reader.UpdateInformation()
        reader.EnableAllCellArrays()
    else:
        reader = vtk.vtkGenericEnSightReader()
        reader.SetCaseFileName(path)
        reader.UpdateInformation()
    for step in reader.GetOutputInformation(0).Get(vtk.vtkStreamingDemandDrivenPipeline.TIME_STEPS()):
        reader.UpdateTimeStep(step)
    cells = reader.GetOutput().NewIterator()
    cells.InitTraversal()
    assert cells.GetCurrentDataObject().GetCellData().GetNumberOfArrays() == 2, f"VTK did not read {path}."


def exports():
    """VTK has no reader of .frd files."""
    found = {}
    for name, write, size, steps, options in [
        ("ensight-binary", write_ensight, 50, XDMF_STEPS, {}),
        ("ensight-steady", write_ensight, 120, 1, {}),
        ("ensight-polyhedra", write_ensight, 50, STEPS, {"as_polyhedra": True}),
        ("ensight-ascii", write_ensight, 50, STEPS, {"as_text": True}),
        ("cgns", write_cgns, 50, XDMF_STEPS, {}),
        ("cgns-steady", write_cgns, 120, 1, {}),
        ("cgns-polyhedra", write_cgns, 50, STEPS, {"as_polyhedra": True}),
    ]:
        points, cells = cube(size)
        corners = points[cells[:, 0]]
        fields = [(np.sin(5 * corners.sum(axis=1) + step), np.cos(7 * corners + step)) for step in range(steps)]
        os.mkdir(name)
        found[name] = {"stream": seconds("stream", [write(name, points, cells, fields, **options)])}
    for name, as_text in [("frd-binary", False), ("frd-ascii", True)]:
        os.mkdir(name)
        write_frd(name, points, cells, [np.cos(7 * points + step) for step in range(STEPS)], as_text)
        found[name] = {}
    print(json.dumps(found))


def large():
    """12 cases of a million cells and 100 steps, in single precision."""
    points, cells = cube(100)
    x = points[cells[:, 0]].astype("f4")
    with h5py.File("mesh.h5", "w") as file:
        file["points"], file["cells"] = points, cells
    item = lambda shape, place: f'<DataItem Dimensions="{shape}" Format="HDF">{place}</DataItem>'
    mesh = f'<Topology TopologyType="Hexahedron">{item("1000000 8", "mesh.h5:/cells")}</Topology><Geometry>{item(f"{len(points)} 3", "mesh.h5:/points")}</Geometry>'
    modes = [np.prod(np.sin(np.pi * n * x), axis=1) for n in (1, 2, 3)]
    for k in np.round(np.linspace(1, 2.1, 12), 2):
        grids = []
        with h5py.File(f"k_{k}.h5", "w") as file:
            for step, t in enumerate(np.linspace(0, 1, 100)):
                file[str(step)] = sum(np.float32(np.exp(-k * n * t)) * mode for n, mode in enumerate(modes, 1))
                grids.append(f'<Grid><Time Value="{t}"/>{mesh}<Attribute Name="T" Center="Cell">{item(len(x), f"k_{k}.h5:/{step}")}</Attribute></Grid>')
        with open(f"k_{k}.xdmf", "w") as file:
            file.write(f'<Xdmf Version="3.0"><Domain><Grid GridType="Collection" CollectionType="Temporal">{"".join(grids)}</Grid></Domain></Xdmf>')


os.chdir(sys.argv[2])
{"formats": formats, "exports": exports, "large": large, "timed": timed}[sys.argv[1]](*sys.argv[3:])
