"""The live page, in a real browser."""

import socket
import threading
import urllib.parse

import numpy as np
import pytest
from looking import (
    box,
    curves,
    drag,
    drawn_rod,
    enter,
    eventually,
    expect_tip,
    fact,
    pixels,
    plot_of,
    rod_pixels,
    saved,
    slider,
)
from playwright.sync_api import expect

# A buckled column, which a small force across it cannot push to the other side.
COLUMN = """parameters.F = 0.1
rod = { length = 1, stiffness = [3, 1, 0.8] }
tip.force = ["F", 0, -4]
"""

# It takes many seconds to buckle, and none to stand.
COIL = """parameters.load = 0
rod = { length = 1, stiffness = [1, 1, 0.8], curvature = [0, 6000, 600] }
tip.force = [0, 0, "-load"]
"""


@pytest.fixture
def column(tmp_path):
    (tmp_path / "column.toml").write_text(COLUMN)
    return tmp_path / "column.toml"


def test_a_dragged_slider_moves_the_tip_to_where_solve_puts_it(lepage, example, serve, visit):
    problem = example("tendon-robot")
    page = visit(serve(problem))
    expect_tip(page, lepage.solve(problem))
    expect(page.locator(".verdict")).to_have_text("stable (index 0)")
    before = drawn_rod(page)

    drag(page, slider(page, "t1"), 40, 0)
    tension = box(page, "t1").input_value()
    assert float(tension.removesuffix(" N")) > 10
    result = lepage.solve(problem, t1=tension)
    expect_tip(page, result)
    eventually(lambda: (rod_pixels(page) != before).sum() > 200)
    for caption, field in [("stress m: moment", "stress"), ("momentum p: moment", "momentum")]:
        assert curves(plot_of(page, caption))[1] == pytest.approx([sample[4] for sample in result[field]], abs=1e-4)


def test_a_box_has_the_unit_of_the_file_and_reads_as_set_does(lepage, example, serve, visit):
    problem = example("tendon-robot")
    problem.write_text(
        problem.read_text()
        .replace('"200 GPa"', '"E"')
        .replace('"120 deg"', '"angle"')
        .replace("[parameters]", '[parameters]\nE = "200 GPa"\nangle = "70 deg"')
    )
    page = visit(serve(problem))
    for name, shown in [("E", "200 GPa"), ("angle", "70 deg"), ("payload", "20 g")]:
        expect(box(page, name)).to_have_value(shown)
    for name, typed, shown in [("payload", "0.035 kg", "35 g"), ("t1", "500 mN", "0.5 N"), ("t2", "2*4", "8 N")]:
        enter(page, name, typed)
        expect(box(page, name)).to_have_value(shown)
    result = lepage.solve(problem, payload="35 g", t1=0.5, t2=8)
    expect_tip(page, result)
    for name, typed, reason in [
        ("t1", "1,5", ","),
        ("payload", "35", "35 g"),
        ("t2", "3 mm", "wrong kind"),
        ("t3", "t1", "other"),
    ]:
        enter(page, name, typed)
        expect(box(page, name).locator("+ .fault")).to_contain_text(reason)
    expect_tip(page, result)


def test_the_forces_of_a_pulled_robot_are_shown_without_round_off(lepage, example, serve, visit):
    problem = example("pulled-robot")
    page, result = visit(serve(problem)), lepage.solve(problem)
    for name, field in [("tendon tensions (N)", "tension"), ("tendon slack (m)", "slack")]:
        assert fact(page, name) == pytest.approx([own[field] for own in result["tendons"]], rel=1e-5)
    assert fact(page, "force on the base (N)") == [0, 0, pytest.approx(-0.25 * 0.03 * 9.81)]
    assert fact(page, "(w, x, y, z)") == pytest.approx(result["tip"]["quaternion"], rel=1e-5)
    expect(page.locator("#stage-key")).to_contain_text("tendon 3, slack")


def test_it_works_by_keyboard_in_a_narrow_window(lepage, example, serve, visit):
    problem = example("elastica")
    page = visit(serve(problem), width=360)
    before = drawn_rod(page)
    page.locator("#stage").press("-")
    eventually(lambda: rod_pixels(page).sum() < 0.8 * before.sum())

    for key in ["Tab", "Tab", "Tab", "Tab", "ArrowRight"]:
        page.keyboard.press(key)
    expect(slider(page, "F")).to_be_focused()
    force = float(box(page, "F").input_value())
    assert force > 10
    expect_tip(page, lepage.solve(problem, F=force))
    page.keyboard.press("Tab")
    page.keyboard.type("-2.5\n")
    expect_tip(page, lepage.solve(problem, F=-2.5))

    stress, momentum = (plot_of(page, f"{name}: force").bounding_box() for name in "mp")
    assert stress["y"] == momentum["y"] and stress["x"] < momentum["x"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_errors_are_shown_as_text_below_the_sliders_while_the_last_shape_stays(lepage, example, serve, visit):
    problem = example("paper-straight")
    text, first = problem.read_text(), lepage.solve(problem)
    page = visit(serve(problem), width=360)
    alert = page.get_by_role("alert")

    enter(page, "T", "50")
    expect(alert).to_contain_text("collapses")
    controls = page.locator("#controls").bounding_box()
    assert alert.bounding_box()["y"] >= controls["y"] + controls["height"]
    page.reload()
    expect(alert).to_contain_text("collapses")
    expect_tip(page, first)
    enter(page, "T", "0.25")
    expect(alert).to_be_hidden()
    last = lepage.solve(problem, T=0.25)
    expect_tip(page, last)

    problem.write_text(text + '"<img src=x onerror=alert(1)>" = 1\n')
    expect(alert).to_contain_text("<img src=x onerror=alert(1)>")
    assert page.locator("img").count() == 0
    expect_tip(page, last)
    drawn_rod(page)

    # The slider that was moved keeps its value, and the others follow the file.
    problem.write_text(text.replace("a = 0.8", "a = 0.4"))
    expect(alert).to_be_hidden()
    expect(box(page, "a")).to_have_value("0.4")
    expect_tip(page, lepage.solve(problem, T=0.25))


def test_a_slow_solve_locks_nothing_and_gives_way(tmp_path, serve, visit):
    problem = tmp_path / "coil.toml"
    problem.write_text(COIL)
    address = serve(problem)
    page, asked = visit(address), []
    first = fact(page, "tip position")
    page.on("request", lambda request: request.url.endswith("solve") and asked.append(request))
    box(page, "load").press_sequentially("9000")
    page.wait_for_timeout(1500)
    assert asked == []

    enter(page, "load", "9000")
    expect(page.locator("#summaries")).to_have_attribute("aria-busy", "true")
    assert fact(visit(address), "tip position") == first
    problem.write_text(problem.read_text() + "parameters.other = 1\n")
    page.get_by_role("button", name="Reset values").click()
    expect(box(page, "other")).to_be_visible()
    expect(page.locator("#summaries")).to_have_attribute("aria-busy", "false")
    assert fact(page, "tip position") == first and asked[0].failure


def test_a_branch_outlasts_another_tab_a_comment_and_a_reload(lepage, column, serve, visit):
    address = serve(column)
    page = visit(address)
    enter(page, "F", "-0.01")
    eventually(lambda: fact(page, "force on the base")[0] == -0.01)
    kept = fact(page, "tip position")
    assert kept[0] > 0.5

    other = visit(address)
    enter(other, "F", "-2")
    expect(other.locator("#remarks")).to_contain_text("snapped")
    other.close()
    with page.expect_response("**/solve"):
        column.write_text(COLUMN + "# A comment.\n")
    with page.expect_response("**/solve"):
        page.reload()
    expect(page.locator("#summaries")).to_have_attribute("aria-busy", "false")
    expect(box(page, "F")).to_have_value("-0.01")
    assert fact(page, "tip position") == kept

    page.get_by_role("button", name="Solve afresh").click()
    expect_tip(page, lepage.solve(column, F=-0.01))
    assert fact(page, "tip position")[0] < -0.5


def test_set_holds_until_the_file_changes_that_value(lepage, column, serve, visit):
    page = visit(serve(column, "--set=F=2"))
    expect(page.locator("#remarks")).to_contain_text("--set stands in for the file's F")
    column.write_text(COLUMN.replace("-4", "-3"))
    expect_tip(page, lepage.solve(column, F=2))
    column.write_text(COLUMN.replace("0.1", "0.5"))
    expect_tip(page, lepage.solve(column))
    expect(page.locator("#remarks")).to_be_empty()


def test_it_works_through_a_forwarded_port(lepage, column, serve, visit):
    def copy(source, sink):
        try:
            while data := source.recv(1 << 16):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)
        except OSError:
            pass

    def forward():
        while True:
            ends = entrance.accept()[0], socket.create_connection(("127.0.0.1", port))
            for pair in ends, ends[::-1]:
                threading.Thread(target=copy, args=pair, daemon=True).start()

    port, entrance = urllib.parse.urlsplit(serve(column)).port, socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=forward, daemon=True).start()
    page = visit(f"http://localhost:{entrance.getsockname()[1]}/")
    enter(page, "F", "1")
    expect_tip(page, lepage.solve(column, F=1))


def test_the_view_that_the_pointer_chose_outlasts_a_solve(lepage, example, serve, visit):
    problem = example("elastica")
    page = visit(serve(problem))
    start = drawn_rod(page)
    drag(page, page.locator("#stage"), 120, 20)
    page.mouse.wheel(0, 300)
    eventually(lambda: rod_pixels(page).sum() < 0.5 * start.sum())
    page.wait_for_timeout(300)
    chosen = rod_pixels(page)

    enter(page, "F", "10.01")
    expect_tip(page, lepage.solve(problem, F=10.01))
    assert (rod_pixels(page) != chosen).sum() < 0.15 * chosen.sum()
    page.get_by_role("button", name="Reset view").click()
    eventually(lambda: (rod_pixels(page) != start).sum() < 0.15 * start.sum())


def test_an_assembly_follows_its_sliders_with_a_curve_for_each_rod(lepage, tripod, serve, visit):
    page = visit(serve(tripod))
    enter(page, "F", "3")
    result = lepage.solve(tripod, F=3)
    expect_tip(page, result)
    shown = [curve[0] for curve in curves(plot_of(page, "axial force"))]
    assert shown == pytest.approx([rod["stress"][0][2] for rod in result["rods"]], abs=0.01)


@pytest.mark.parametrize("kind", ["rod", "assembly"])
def test_a_force_drags_the_tip_and_is_saved_with_the_values(kind, lepage, example, tripod, tmp_path, serve, visit):
    problem = tripod if kind == "assembly" else example("elastica")
    page = visit(serve(problem))
    enter(page, "F", "2")
    free = lepage.solve(problem, F=2)
    expect_tip(page, free)
    start = page.locator("#handle").bounding_box()["x"]
    drag(page, page.locator("#handle"), -60, 0)
    expect(page.locator("#remarks")).to_contain_text("dragged with the force")
    expect(page.locator("#summaries")).to_have_attribute("aria-busy", "false")
    eventually(lambda: page.locator("#handle").bounding_box()["x"] < start - 10)

    name, text = saved(page, "Save file")
    (tmp_path / name).write_bytes(text)
    pulled = lepage.solve(tmp_path / name)
    expect_tip(page, pulled)
    assert pulled["parameters"] == {"F": 2} and pulled["energy"] != free["energy"]
    page.get_by_role("button", name="Let go").click()
    expect_tip(page, free)


@pytest.mark.parametrize("name", ["arch", "clamped-strip", "twisted-ring", "dna-minicircle"])
def test_a_held_tip_has_no_handle(name, example, serve, visit):
    page = visit(serve(example(name)))
    expect(page.locator("#remarks")).to_contain_text("The tip is held")
    expect(page.locator("#handle")).to_be_hidden()


def test_what_is_typed_replaces_the_unit_too(lepage, example, serve, visit):
    problem = example("concentric-tubes")
    page = visit(serve(problem))
    box(page, "r2").click()
    page.keyboard.type("1 rad\n")
    result = lepage.solve(problem, r2=1)
    expect_tip(page, result)
    angles = [np.degrees(own["end_angle"]) for own in result["tubes"]]
    assert fact(page, "tube angles") == pytest.approx(angles, rel=1e-5)


def test_a_target_moves_the_motors(lepage, example, serve, visit):
    problem = example("tendon-robot")
    page = visit(serve(problem))
    page.get_by_label("Drag the tip").select_option("target")
    before = fact(page, "tip position")
    for _ in range(3):
        page.locator("#handle").press("ArrowUp")
    eventually(lambda: fact(page, "tip position")[0] > before[0] + 0.01)
    expect(page.locator("#summaries")).to_have_attribute("aria-busy", "false")
    expect(box(page, "payload")).to_have_value("20 g")
    tensions = {name: box(page, name).input_value() for name in ["t1", "t2", "t3"]}
    assert fact(page, "tip position") == pytest.approx(lepage.solve(problem, **tensions)["tip"]["position"], abs=1e-5)


def test_the_margin_and_the_softest_mode_of_a_plain_cantilever(tmp_path, serve, visit):
    (tmp_path / "rod.toml").write_text("rod = { length = 1, stiffness = [5, 0.1, 5] }")
    page = visit(serve(tmp_path / "rod.toml"))
    # Sections that move and turn weigh more than those that only move, for which it would be 1.875^4 EI.
    assert 0 < float(page.locator(".margin").inner_text().split()[-1]) < 0.1 * 1.875**4
    drawn_rod(page)
    page.get_by_label("Show the softest mode").check()
    eventually(lambda: np.subtract(*pixels(page)[::2]).clip(0).sum() > 50 * rod_pixels(page).sum())
