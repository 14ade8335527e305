"""Prints, as JSON, what a real XDMF reader finds: time, positions and phi of each snapshot,
and for ParaView also the gradient of phi, its integral, and the mesh's volume.

    python3 xdmf_readers.py READER INDEX...

It runs as a process of its own, since these readers bring their own HDF5. The status is 77 where
the reader is not installed.
"""

import ctypes
import ctypes.util
import json
import sys

import numpy as np

MISSING = 77


def read_with_paraview(path):
    """With each of its three readers in turn, since it takes seconds to start."""
    try:
        from paraview import servermanager, simple
    except ImportError:
        sys.exit(MISSING)
    from vtkmodules.util.numpy_support import vtk_to_numpy

    def copied(array):
        return vtk_to_numpy(array).copy()

    def result(source, time):
        source.UpdatePipeline(time)
        return servermanager.Fetch(source)

    for reader in (simple.XDMFReader(FileNames=[path]), simple.Xdmf3ReaderS(FileName=[path]),
                   simple.Xdmf3ReaderT(FileName=[path])):
        reader.UpdatePipeline()
        slopes = simple.Gradient(Input=reader, ScalarArray=["POINTS", "phi"])
        integrals = simple.IntegrateVariables(Input=reader)
        for time in reader.TimestepValues:
            grid, sums = result(slopes, time), result(integrals, time)
            [volume] = [size.GetValue(0) for name in ("Length", "Area", "Volume")
                        if (size := sums.GetCellData().GetArray(name))]
            yield {"reader": reader.GetXMLName(), "time": time, "volume": volume,
                   "positions": copied(grid.GetPoints().GetData()),
                   "phi": copied(grid.GetPointData().GetArray("phi")),
                   "gradient": copied(grid.GetPointData().GetArray("Gradient")),
                   "integral": sums.GetPointData().GetArray("phi").GetValue(0)}


def read_with_libxdmf(path):
    """Through its C interface: Debian 12's Python wrapper does not load."""
    name = ctypes.util.find_library("Xdmf")
    if name is None:
        sys.exit(MISSING)
    library = ctypes.CDLL(name)
    status = ctypes.pointer(ctypes.c_int())

    def call(function, *arguments, result=ctypes.c_void_p):
        getattr(library, function).restype = result
        value = getattr(library, function)(*arguments)
        return ctypes.c_void_p(value) if result is ctypes.c_void_p else value

    def values(kind, item, real):
        call(f"Xdmf{kind}Read", item, status)
        start = call(f"Xdmf{kind}GetValuesInternal", item, result=ctypes.POINTER(real))
        return np.array(start[:call(f"Xdmf{kind}GetSize", item, result=ctypes.c_uint)])

    domain = call("XdmfReaderRead", call("XdmfReaderNew"), path.encode(), status)
    series = call("XdmfDomainGetGridCollection", domain, 0)
    for number in range(
            call("XdmfGridCollectionGetNumberCurvilinearGrids", series, result=ctypes.c_uint)):
        grid = call("XdmfGridCollectionGetCurvilinearGrid", series, number)
        time = call("XdmfCurvilinearGridGetTime", grid)
        geometry = call("XdmfCurvilinearGridGetGeometry", grid)
        phi = call("XdmfCurvilinearGridGetAttributeByName", grid, b"phi")
        yield {"reader": "libxdmf3", "time": call("XdmfTimeGetValue", time, result=ctypes.c_double),
               "positions": values("Geometry", geometry, ctypes.c_float).reshape(-1, 3),
               "phi": values("Attribute", phi, ctypes.c_double)}


READERS = {"libxdmf3": read_with_libxdmf, "paraview": read_with_paraview}

if __name__ == "__main__":
    found = [list(READERS[sys.argv[1]](path)) for path in sys.argv[2:]]
    print(json.dumps(found, default=np.ndarray.tolist))
