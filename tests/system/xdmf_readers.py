"""Prints, as JSON, what a real XDMF reader finds: time, positions and phi of each snapshot.

    python3 xdmf_readers.py READER INDEX

It runs as a process of its own, since these readers bring their own HDF5. The status is 77 where
the reader is not installed.
"""

import ctypes
import ctypes.util
import importlib
import json
import sys

import numpy as np

MISSING = 77


def read_with_paraview(version, path):
    try:
        module = importlib.import_module(f"vtkmodules.vtkIOXdmf{version}")
    except ImportError:
        sys.exit(MISSING)
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

    reader = module.vtkXdmfReader() if version == 2 else module.vtkXdmf3Reader()
    reader.SetFileName(path)
    reader.UpdateInformation()
    for time in reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()):
        reader.UpdateTimeStep(time)
        grid = reader.GetOutputDataObject(0)
        while grid.IsA("vtkMultiBlockDataSet"):
            grid = grid.GetBlock(0)
        extents = [0, 0, 0]
        grid.GetDimensions(extents)
        assert np.prod(extents) == grid.GetNumberOfPoints() and grid.GetNumberOfCells() > 0
        yield (time, vtk_to_numpy(grid.GetPoints().GetData()),
               vtk_to_numpy(grid.GetPointData().GetArray("phi")))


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
        yield (call("XdmfTimeGetValue", time, result=ctypes.c_double),
               values("Geometry", geometry, ctypes.c_float).reshape(-1, 3),
               values("Attribute", phi, ctypes.c_double))


READERS = {
    "libxdmf3": read_with_libxdmf,
    "paraview-xdmf2": lambda path: read_with_paraview(2, path),
    "paraview-xdmf3": lambda path: read_with_paraview(3, path),
}

if __name__ == "__main__":
    print(json.dumps([(time, positions.tolist(), phi.tolist())
                      for time, positions, phi in READERS[sys.argv[1]](sys.argv[2])]))
