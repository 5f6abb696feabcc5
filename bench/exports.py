"""Writes a mesh of hexahedra with a scalar and a vector at each step as EnSight Gold, CGNS and CalculiX do."""

import h5py
import numpy as np

FACES = np.array([[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]])


def floor_of(points, cells):
    """The faces at z = 0."""
    return cells[points[cells[:, 0], 2] == 0][:, FACES[0]]


def write_ensight(folder, points, cells, steps, as_text=False, as_polyhedra=False):
    def write(name, *items):
        with open(f"{folder}/{name}", "wb") as file:
            for item in items:
                if isinstance(item, str):
                    file.write(f"{item}\n".encode() if as_text else item.encode().ljust(80, b"\0"))
                    continue
                values = np.asarray(item)
                is_real = values.dtype.kind == "f"
                if as_text:
                    line = "%12.5e\n" if is_real else "%10d" * values[0].size + "\n"
                    file.write((line * len(values) % tuple(values.ravel())).encode())
                else:
                    file.write(values.astype("f4" if is_real else "i4").tobytes())

    kind = "nfaced" if as_polyhedra else "hexa8"
    count = len(cells)
    elements = [np.full(count, 6), np.full(6 * count, 4), cells[:, FACES].reshape(-1, 4) + 1] if as_polyhedra else [cells + 1]
    used, floor = np.unique(floor_of(points, cells), return_inverse=True)
    floor = floor.reshape(-1, 4)
    write(
        "mesh.geo",
        *([] if as_text else ["C Binary"]),
        *["cube", "graded", "node id off", "element id off"],
        *["part", [1], "fluid", "coordinates", [len(points)], *points.T, kind, [count], *elements],
        *["part", [2], "floor", "coordinates", [len(used)], *points[used].T, "quad4", [len(floor)], floor + 1],
    )
    for step, (p, U) in enumerate(steps):
        write(f"p.{step:03}", "p", "part", [1], kind, p, "part", [2], "quad4", p[: len(floor)])
        write(f"U.{step:03}", "U", "part", [1], kind, *U.T, "part", [2], "quad4", *U[: len(floor)].T)
    with open(f"{folder}/cube.case", "w") as file:
        file.write("FORMAT\ntype: ensight gold\nGEOMETRY\nmodel: mesh.geo\nVARIABLE\n")
        file.write("scalar per element: 1 p p.***\nvector per element: 1 U U.***\nTIME\ntime set: 1\n")
        file.write(f"number of steps: {len(steps)}\nfilename start number: 0\nfilename increment: 1\ntime values:\n")
        file.writelines(f"{step}\n" for step in range(len(steps)))
    return f"{folder}/cube.case"


def write_cgns(folder, points, cells, steps, as_polyhedra=False):
    characters = lambda text: np.frombuffer(text.encode(), "i1")
    whole = lambda values: np.asarray(values, "i4")

    def describe(group, name, label, kind):
        for key, text, size in [("name", name, 33), ("label", label, 33), ("type", kind, 3)]:
            group.attrs.create(key, text.encode(), dtype=f"S{size}")

    def node(parent, name, label, values=None):
        group = parent.create_group(name, track_order=True)
        values = characters(values) if isinstance(values, str) else values
        kinds = {"int8": "C1", "int32": "I4", "float32": "R4", "float64": "R8"}
        describe(group, name, label, "MT" if values is None else kinds[values.dtype.name])
        group.attrs["flags"] = whole([1])
        if values is not None:
            group[" data"] = values
        return group

    def section(name, kind, first, rows):
        group = node(zone, name, "Elements_t", whole([kind, 0]))
        node(group, "ElementRange", "IndexRange_t", whole([first, first + len(rows) - 1]))
        node(group, "ElementConnectivity", "DataArray_t", whole(rows.ravel()))
        if as_polyhedra:
            node(group, "ElementStartOffset", "DataArray_t", whole(np.arange(len(rows) + 1) * rows.shape[1]))
        return first + len(rows)

    with h5py.File(f"{folder}/cube.cgns", "w", track_order=True) as file:
        describe(file, "HDF5 MotherNode", "Root Node of HDF5 File", "MT")
        file[" format"], file[" hdf5version"] = characters("IEEE_LITTLE_32\0"), characters("HDF5 Version 1.10".ljust(33, "\0"))
        node(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t", np.array([4.0], "f4"))
        base = node(file, "Base", "CGNSBase_t", whole([3, 3]))
        node(node(base, "Times", "BaseIterativeData_t", whole([len(steps)])), "TimeValues", "DataArray_t", np.arange(len(steps), dtype="f8"))
        zone = node(base, "fluid", "Zone_t", whole([[len(points)], [len(cells)], [0]]))
        node(zone, "ZoneType", "ZoneType_t", "Unstructured")
        grid = node(zone, "GridCoordinates", "GridCoordinates_t")
        for axis, values in zip("XYZ", points.T):
            node(grid, f"Coordinate{axis}", "DataArray_t", values)
        if as_polyhedra:
            faces = cells[:, FACES].reshape(-1, 4)
            _, owned, numbers = np.unique(np.sort(faces), axis=0, return_index=True, return_inverse=True)
            numbers = numbers.ravel()
            signed = np.where(owned[numbers] == np.arange(len(faces)), 1, -1) * (numbers + 1)
            section("Cells", 23, section("Faces", 22, 1, faces[owned] + 1), signed.reshape(-1, 6))
            floor = np.flatnonzero((points[faces[owned], 2] == 0).all(axis=1)) + 1
        else:
            floor = np.arange(len(cells) + 1, section("Floor", 7, section("Cells", 17, 1, cells + 1), floor_of(points, cells) + 1))
        condition = node(node(zone, "ZoneBC", "ZoneBC_t"), "floor", "BC_t", "BCWall")
        node(condition, "GridLocation", "GridLocation_t", "FaceCenter")
        node(condition, "PointList", "IndexArray_t", whole(floor)[:, None])
        names = [f"Solution{step}" for step in range(len(steps))]
        pointers = characters("".join(name.ljust(32, "\0") for name in names)).reshape(-1, 32)
        node(node(zone, "Steps", "ZoneIterativeData_t"), "FlowSolutionPointers", "DataArray_t", pointers)
        for name, (p, U) in zip(names, steps):
            solution = node(zone, name, "FlowSolution_t")
            node(solution, "GridLocation", "GridLocation_t", "CellCenter")
            for field, values in zip(["Pressure", "VelocityX", "VelocityY", "VelocityZ"], [p, *U.T]):
                node(solution, field, "DataArray_t", values)
    return f"{folder}/cube.cgns"


def write_frd(folder, points, cells, displacements, as_text):
    def records(file, header, code, line, kind, rows):
        file.write(header.replace("#", str(1 if as_text else code)).encode())
        numbers = np.arange(1, len(rows) + 1)
        if as_text:
            file.write((line * len(rows) % tuple(np.column_stack([numbers, rows]).ravel()) + " -3\n").encode())
        else:
            file.write(np.rec.fromarrays([numbers, rows], dtype=[("number", "i4"), ("row", kind, rows.shape[1])]).tobytes())

    reals = " -1%10d" + "%12.5E" * 3 + "\n"
    with open(f"{folder}/cube.frd", "wb") as file:
        file.write(b"    1C\n")
        records(file, f"    2C{len(points):30}{'#':>38}\n", 3, reals, "f8", points)
        elements = np.column_stack([np.tile([1, 0, 1], (len(cells), 1)), cells + 1])
        records(file, f"    3C{len(cells):30}{'#':>38}\n", 2, " -1%10d%5d%5d%5d\n -2" + "%10d" * 8 + "\n", "i4", elements)
        for step, values in enumerate(displacements, 1):
            header = f"  100CL  101{step:12.5E}{len(points):12}{1:22}{step:5}{'#':>12}\n -4  DISP        3    1\n"
            header += "".join(f" -5  D{axis}          1    2{axis:5}    0\n" for axis in (1, 2, 3))
            records(file, header, 2, reals, "f4", values)
        file.write(b" 9999\n")
