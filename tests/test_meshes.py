"""Meshes, read back by trimesh and by VTK, which is ParaView's own reader."""

from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

ROD = """
[rod]
length = 1
youngs_modulus = 1e6
poisson_ratio = 0.3
curvature = [0, 2, 3]
"""


@pytest.mark.parametrize("extension", ["stl", "obj"])
@pytest.mark.parametrize(
    ("section", "area", "holes"),
    [
        ("radius = 0.001", np.pi * 0.001**2, 0),
        ("radius = 0.02\ninner_radius = 0.015", np.pi * (0.02**2 - 0.015**2), 1),
        ("width = 0.04\nheight = 0.02", 0.04 * 0.02, 0),
    ],
    ids=["thin", "tube", "rectangle"],
)
def test_a_body_is_a_closed_solid_with_its_true_volume(lepage, tmp_path, extension, section, area, holes):
    problem = tmp_path / "rod.toml"
    problem.write_text(ROD + section)
    mesh = trimesh.load_mesh(lepage.write(problem, tmp_path / f"rod.{extension}"))
    assert mesh.is_watertight and mesh.is_winding_consistent
    assert mesh.euler_number == 2 - 2 * holes
    # Pappus: bending and twisting leave the volume of a section times the length.
    assert mesh.volume == pytest.approx(area, rel=0.01)
    centreline = np.array(lepage.solve(problem)["position"])
    assert mesh.center_mass == pytest.approx((centreline[1:] + centreline[:-1]).mean(axis=0) / 2, abs=1e-3)


def test_each_segment_is_a_solid_in_a_file_that_also_has_tendons(lepage, example, tmp_path):
    mesh = trimesh.load_mesh(lepage.write(example("two-segment-robot"), tmp_path / "robot.obj"))
    assert mesh.volume == pytest.approx(np.pi * (0.0007**2 * 0.2 + 0.00055**2 * 0.15), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "volume"),
    [
        ("length = 0.1\nwidth = 0.01\nheight = 5e-5\ncurvature = [0, 0, 300]", 0.1 * 0.01 * 5e-5),
        ("length = 0.1\nwidth = 0.01\nheight = 2e-4\ncurvature = [0, 0, -60]", 0.1 * 0.01 * 2e-4),
        ("length = 6\nradius = 1e-4\ncurvature = [0, 100, 4]", 6 * np.pi * 1e-8),
    ],
    ids=["twisted foil", "left-handed strip", "coil"],
)
def test_many_turns_keep_the_volume(lepage, tmp_path, keys, volume):
    problem = tmp_path / "rod.toml"
    problem.write_text(f"[rod]\nyoungs_modulus = 2e11\npoisson_ratio = 0.3\n{keys}")
    assert trimesh.load_mesh(lepage.write(problem, tmp_path / "rod.stl")).volume == pytest.approx(volume, rel=0.015)


def test_segments_of_one_section_are_one_solid(lepage, example, tmp_path):
    mesh = trimesh.load_mesh(lepage.write(example("nine-tendon-robot"), tmp_path / "robot.stl"))
    assert mesh.is_watertight and mesh.euler_number == 2


def read_vtp(path):
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def test_the_tension_falls_along_a_tendon_with_friction(lepage, example, tmp_path):
    problem = example("capstan")
    data, result = read_vtp(lepage.write(problem, tmp_path / "rod.vtp")).GetPointData(), lepage.solve(problem)
    s, tension = (vtk_to_numpy(data.GetArray(name)) for name in ("s", "tension"))
    own = ~np.isnan(tension)
    assert np.interp(result["s"], s[own], tension[own]) == pytest.approx(result["tensions"][0], rel=1e-4)
    assert tension[own][-1] < 0.7 * tension[own][0]


def test_paraview_gets_the_surface_the_tendons_and_the_fields(lepage, example, tmp_path):
    problem = example("tendon-robot")
    data, result = read_vtp(lepage.write(problem, tmp_path / "robot.vtp")), lepage.solve(problem)
    points = vtk_to_numpy(data.GetPoints().GetData())

    triangles = vtk_to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    assert trimesh.Trimesh(points, triangles).volume == pytest.approx(np.pi * 0.0009**2 * 0.4, rel=0.01)

    assert data.GetNumberOfLines() == 3
    tension = vtk_to_numpy(data.GetPointData().GetArray("tension"))
    assert [tension[data.GetCell(line).GetPointId(0)] for line in range(3)] == [8, 3, 0]
    assert points[data.GetCell(0).GetPointId(0)] == pytest.approx([0.012, 0, 0])

    s = vtk_to_numpy(data.GetPointData().GetArray("s"))
    for sample in [0, 50, 100]:
        section = np.isclose(s, result["s"][sample]) & np.isnan(tension)
        assert points[section].mean(axis=0) == pytest.approx(result["position"][sample], abs=1e-9)
        for name, field, part in [
            ("strain_u", "strain", slice(3, 6)),
            ("stress_force", "stress", slice(0, 3)),
            ("momentum_moment", "momentum", slice(3, 6)),
        ]:
            values = vtk_to_numpy(data.GetPointData().GetArray(name))[section]
            assert np.allclose(values, result[field][sample][part], atol=1e-9)


def test_each_rod_of_an_assembly_has_its_own_fields_and_a_plate_holds_its_seats(lepage, tripod, tmp_path):
    data, result = read_vtp(lepage.write(tripod, tmp_path / "tripod.vtp")), lepage.solve(tripod)
    points = vtk_to_numpy(data.GetPoints().GetData())
    triangles = vtk_to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    parts = vtk_to_numpy(data.GetCellData().GetArray("part"))
    s, force = (vtk_to_numpy(data.GetPointData().GetArray(name)) for name in ("s", "stress_force"))
    for part, rod in enumerate(result["rods"]):
        own = np.unique(triangles[parts == part])
        assert np.allclose(force[own[s[own] == 0][0]], rod["stress"][0][:3])

    plate = trimesh.Trimesh(points, triangles[parts == 3])
    assert plate.is_watertight and plate.is_convex and 0 < plate.volume < 0.005
    for rod in result["rods"]:
        assert np.all(np.sum((rod["tip"]["position"] - plate.triangles_center) * plate.face_normals, axis=1) < 0)


@pytest.mark.parametrize(
    ("keys", "volume"),
    [
        ("shape = 'sphere'\nradius = 0.2\nposition = [0.3, 0, 0.5]", 4 / 3 * np.pi * 0.2**3),
        ("shape = 'box'\nsize = [0.1, 0.2, 0.3]\nposition = [0.3, 0, 0.5]\nrotation = [1, 2, 3]", 0.006),
        ("shape = 'cylinder'\nradius = 0.1\nlength = 0.5\naxis = [0, 1, 0]\nposition = [0.3, 0, 0.5]", np.pi * 0.005),
        ("distance = 'norm(r - [0.1, 0, 0.5]) - 0.08'", 4 / 3 * np.pi * 0.08**3),
    ],
    ids=["sphere", "box", "cylinder", "formula"],
)
def test_an_obstacle_has_its_true_volume(lepage, tmp_path, keys, volume):
    problem = tmp_path / "scene.toml"
    problem.write_text(f"[rod]\nlength = 1\nstiffness = [1, 1, 1]\ncontact_radius = 1e-4\n[[obstacle]]\n{keys}")
    assert trimesh.load_mesh(lepage.write(problem, tmp_path / "scene.stl")).volume == pytest.approx(volume, rel=0.04)


def test_a_cable_carries_its_pressure_and_its_table_none(lepage, example, tmp_path):
    data = read_vtp(lepage.write(example("cable-on-table"), tmp_path / "cable.vtp")).GetPointData()
    s, pressure = (vtk_to_numpy(data.GetArray(name)) for name in ("s", "contact_pressure"))
    assert np.array_equal(np.isnan(s), np.isnan(pressure)) and np.isnan(s).sum() == 8
    assert pressure[s > 0.5] == pytest.approx(2000 * 9.81 * np.pi * 0.003**2, rel=1e-4)


def test_a_series_has_the_mesh_of_each_frame(lepage, example, tmp_path):
    options = ("--drive=F=0", "--until=0.1", "--frames=3", "-o", tmp_path / "rows.csv")
    listed = ElementTree.parse(lepage.write_motion(example("plucked-rod"), tmp_path / "a & b.pvd", *options))
    rows = np.genfromtxt(tmp_path / "rows.csv", delimiter=",", names=True)
    for row, entry in zip(rows, listed.iter("DataSet"), strict=True):
        mesh = read_vtp(tmp_path / entry.get("file"))
        s, points = vtk_to_numpy(mesh.GetPointData().GetArray("s")), vtk_to_numpy(mesh.GetPoints().GetData())
        assert float(entry.get("timestep")) == row["time"]
        assert points[s == 0.5].mean(axis=0) == pytest.approx([row["x"], row["y"], row["z"]], abs=1e-4)
