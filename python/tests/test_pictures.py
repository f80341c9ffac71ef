"""Plots hold the right numbers, and views the right files."""

from html.parser import HTMLParser

import lepage
import matplotlib.pyplot as plt
import numpy as np
import pytest
from references import OFFSET, arc, arc_problem, assert_near


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def points(line):
    return np.transpose(line.get_data_3d())


def test_shapes_overlay_in_space_at_one_scale():
    ax = arc_problem().solve(T=20).plot(label="bent", lw=4)
    assert arc_problem().solve(T=1).plot(ax=ax, c="red") is ax
    ax.figure.canvas.draw()
    rod, tendon = ax.lines[:2]
    assert_near(points(rod)[-1], arc(2)[:3, 3])
    assert_near(points(tendon)[-1], (arc(2) @ [OFFSET, 0, 0, 1])[:3])
    assert ax.get_legend_handles_labels()[1] == ["bent"] and rod.get_linewidth() == 4
    scales = np.ptp([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()], axis=1) / ax.get_box_aspect()
    assert_near(scales / scales[0], np.ones(3))


def test_flat_axes_show_the_x_z_plane():
    assert_near(arc_problem().solve().plot(ax=plt.gca()).lines[0].get_xydata()[-1], arc(0.5)[[0, 2], 3])


def test_fields_along_the_length():
    shape = arc_problem(outputs={"height": "r3"}).solve()
    lines = {line.get_label(): line.get_ydata() for line in shape.plot("strain").lines}
    assert list(lines) == ["u1", "u2", "u3"] and len(shape.plot("strain", ax=plt.figure().gca()).lines) == 6
    assert_near(lines["u2"], np.full(101, 0.5))
    assert_near(shape.plot("height").lines[0].get_ydata(), arc(0.5, shape.s)[:, 2, 3])
    assert lepage.example("hanging-weight").solve().plot("stress").get_ylabel() == "stress"
    with pytest.raises(lepage.BadInputError, match="height"):
        shape.plot("width")


def test_strands_are_drawn():
    shape = lepage.example("birod").solve()
    ends = [points(line)[-1] for line in shape.plot().lines[:2]]
    assert_near(ends, [strand.position[-1] for strand in shape.strands])


def test_a_diagram_is_dashed_where_it_is_unstable():
    ax = lepage.example("column").trace("P", 0, 4).plot()
    spans = [(line.get_linestyle(), *line.get_xdata()[[0, -1]]) for line in ax.lines[:4]]
    assert [span[0] for span in spans] == ["-", "--", "-", "-"] and ax.get_ylabel() == "x"
    assert_near([span[1:] for span in spans], [[0, np.pi**2 / 4], *[[np.pi**2 / 4, 4]] * 3])


def test_tables_and_fits():
    assert_near(points(arc_problem().batch({"T": [1, 200, 3]}).plot().lines[0]), arc([0.1, 0.3])[:, :3, 3])
    measured, model = arc_problem().compare({"T": [1], "x": [0.5]}).plot().lines[-2:]
    assert_near([points(measured)[0, 0], points(model)[0, 0]], [0.5, arc(0.1)[0, 3]])


def test_a_notebook_gets_the_whole_page_in_a_frame(tmp_path):
    found = []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            found.append((tag, dict(attributes)))

    view = lepage.view({'a "<b>" & c': arc_problem().solve(), "flow": arc_problem().integrate([0, 1, 0])})
    view.save(tmp_path / "page.html")
    Reader().feed(view._repr_html_())
    ((tag, attributes),) = found
    assert tag == "iframe" and attributes["srcdoc"] == (tmp_path / "page.html").read_text(encoding="utf-8")
    assert arc_problem().solve()._repr_html_().startswith("<iframe")


def test_a_notebook_also_gets_a_plain_image_and_stays_light():
    shape = lepage.example("nine-tendon-robot").solve()
    assert shape._repr_png_().startswith(b"\x89PNG") and shape.view()._repr_png_() == shape._repr_png_()
    assert len(shape._repr_png_()) + len(shape._repr_html_()) < 700_000


def test_a_workspace_has_its_robot_and_is_coloured_and_cut_on_request():
    table = arc_problem().batch({"T": np.linspace(1, 20, 30)})
    options = [{}, {"colour_by": "energy"}, {"cut": "x < 0.3"}, {"robot": arc_problem().solve(T=15)}]
    assert len({table.view(**own)._repr_png_() for own in options}) == 4
    for own, words in [({"colour_by": "status"}, "energy"), ({"cut": "x < -1"}, "no point"), ({"cut": "w"}, "y > 0")]:
        with pytest.raises(lepage.BadInputError, match=words):
            table.view(**own)._repr_png_()


def test_views_are_saved_by_their_extension(tmp_path):
    arc_problem().solve().view().save(tmp_path / "arc.PNG", dpi=40)
    assert plt.imread(tmp_path / "arc.PNG").std() > 0
    diagram = lepage.example("column").trace("P", 0, 4, shapes=True)
    diagram.view("energy").save(tmp_path / "diagram.svg")
    assert (tmp_path / "diagram.svg").read_bytes().startswith(b"<svg") and diagram.view()._repr_html_()
    with pytest.raises(lepage.BadInputError, match=r"not \.tiff"):
        diagram.view().save(tmp_path / "diagram.tiff")
    assert not (tmp_path / "diagram.tiff").exists()


def test_a_view_takes_the_options_of_the_command(tmp_path):
    def picture(**options):
        shape.view(**options).save(tmp_path / "own.png", dpi=40)
        return (tmp_path / "own.png").read_bytes()

    shape = lepage.example("elastica").solve()
    options = [{}, {"camera": (30, 20)}, {"plots": True}, {"magnify": 3}]
    assert len({picture(**own) for own in options}) == 4 and picture(camera="30,20") == picture(camera=(30, 20))
    with pytest.raises(lepage.BadInputError, match="AZIMUTH"):
        shape.view(camera=[1])


def test_tables_and_fits_have_pictures_and_no_pages():
    for own in arc_problem().batch({"T": [1, 200, 3]}), arc_problem().compare({"T": [1, 2], "x": [0.5, 0.6]}):
        assert own.view()._repr_html_() is None and own.view(camera=(0, 90))._repr_png_().startswith(b"\x89PNG")


def test_an_integrated_rod_has_a_body(tmp_path):
    lepage.example("elastica").with_parameters(F=0).integrate([0, 0, 0]).view().save(tmp_path / "rod.obj")
    lines = (tmp_path / "rod.obj").read_text().splitlines()
    heights = [float(line.split()[3]) for line in lines if line.startswith("v ")]
    assert_near([min(heights), max(heights)], [0, 1])
