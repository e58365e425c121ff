"""Prints, as JSON, what VTK and meshio read from the files named on the command line."""

import json
import sys

import meshio
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def with_vtk(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    arrays = {
        "Points": grid.GetPoints().GetData(),
        "connectivity": grid.GetCells().GetConnectivityArray(),
    }
    for data in (grid.GetPointData(), grid.GetCellData(), grid.GetFieldData()):
        arrays |= {data.GetArrayName(k): data.GetArray(k) for k in range(data.GetNumberOfArrays())}
    return {name: vtk_to_numpy(array) for name, array in arrays.items()}


def with_meshio(path):
    grid = meshio.read(path)
    arrays = {"Points": grid.points, "connectivity": grid.cells_dict["triangle"]}
    return arrays | grid.point_data | grid.field_data | {name: blocks[0] for name, blocks in grid.cell_data.items()}


def flat(arrays):
    return {name: array.ravel().tolist() for name, array in arrays.items()}


json.dump([{"VTK": flat(with_vtk(path)), "meshio": flat(with_meshio(path))} for path in sys.argv[1:]], sys.stdout)
