"""The pages, in a real Chromium."""

import io
import json
import time
from collections.abc import Callable

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import Locator, Page, expect

# Drawing in software, on a busy machine, is slow.
PATIENCE = 30
expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture
def visit(browser):
    """Opens a page. After the test, it must have logged no error and asked for nothing from elsewhere."""
    context = browser.new_context()
    faults = []

    def open_page(address: str, width: int = 1400) -> Page:
        def screen(route):
            if route.request.url.startswith(address):
                route.continue_()
            else:
                faults.append(f"outside request: {route.request.url}")
                route.abort()

        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.route("**/*", screen)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(address)
        expect(page.locator(".verdict, #caption").first).to_be_visible()
        return page

    yield open_page
    context.close()
    assert faults == []


def eventually(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def expect_tip(page: Page, result: dict) -> None:
    shown = page.locator("dt:has-text('tip position') + dd")
    eventually(lambda: json.loads(shown.inner_text()) == pytest.approx(result["tip"]["position"], rel=1e-5, abs=1e-8))


def rod_pixels(page: Page) -> np.ndarray:
    """Where the stage is blue, as the rod is and nothing else."""
    red, _, blue = np.asarray(Image.open(io.BytesIO(page.locator("#stage").screenshot())).convert("RGB"), int).T
    return (blue > red + 40)[5:-5, 5:-5]


def drawn_rod(page: Page) -> np.ndarray:
    eventually(lambda: rod_pixels(page).sum() > 200)
    return rod_pixels(page)


def slider(page: Page, name: str) -> Locator:
    return page.get_by_role("slider", name=name, exact=True)


def number_box(page: Page, name: str) -> Locator:
    return page.get_by_role("spinbutton", name=f"{name}, as a number")


def test_a_dragged_slider_moves_the_tip_to_where_solve_puts_it(lepage, example, serve, visit):
    problem = example("tendon-robot")
    page = visit(serve(problem))
    expect_tip(page, lepage.solve(problem))
    expect(page.locator(".verdict")).to_have_text("stable (index 0)")
    before = drawn_rod(page)

    track = slider(page, "t1").bounding_box()
    middle = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + 0.5 * track["width"], middle)
    page.mouse.down()
    page.mouse.move(track["x"] + 0.85 * track["width"], middle, steps=25)
    page.mouse.up()

    tension = float(number_box(page, "t1").input_value())
    assert tension > 10
    result = lepage.solve(problem, t1=tension)
    expect_tip(page, result)
    eventually(lambda: (rod_pixels(page) != before).sum() > 200)
    for caption, field in [("stress m: moment", "stress"), ("momentum p: moment", "momentum")]:
        plot = page.locator(f"figure:has-text('{caption}') .plot")
        expected = pytest.approx([sample[4] for sample in result[field]], abs=1e-6)
        eventually(lambda: plot.evaluate("plot => plot.data?.[1].y") == expected)


def test_it_works_by_keyboard_in_a_narrow_window(lepage, example, serve, visit):
    problem = example("elastica")
    page = visit(serve(problem), width=360)
    before = drawn_rod(page)
    page.keyboard.press("Tab")
    expect(page.locator("#stage")).to_be_focused()
    page.keyboard.press("-")
    eventually(lambda: rod_pixels(page).sum() < 0.8 * before.sum())

    for key in ["Tab", "Tab", "ArrowRight"]:
        page.keyboard.press(key)
    expect(slider(page, "F")).to_be_focused()
    force = float(number_box(page, "F").input_value())
    assert force > 10
    expect_tip(page, lepage.solve(problem, F=force))
    page.keyboard.press("Tab")
    page.keyboard.type("-2.5")
    expect_tip(page, lepage.solve(problem, F=-2.5))

    stress, momentum = (page.locator(f"figure:has-text('{name}: force')").bounding_box() for name in "mp")
    assert stress["y"] == momentum["y"] and stress["x"] < momentum["x"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_errors_are_shown_as_text_while_the_last_shape_stays(lepage, example, serve, visit):
    problem = example("paper-straight")
    text, first = problem.read_text(), lepage.solve(problem)
    page = visit(serve(problem))
    alert = page.get_by_role("alert")

    number_box(page, "T").fill("50")
    expect(alert).to_contain_text("collapses")
    expect_tip(page, first)
    number_box(page, "T").fill("0.25")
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
    expect(number_box(page, "a")).to_have_value("0.4")
    expect_tip(page, lepage.solve(problem, T=0.25))


def test_the_view_that_the_pointer_chose_outlasts_a_solve(lepage, example, serve, visit):
    problem = example("elastica")
    page = visit(serve(problem))
    start = drawn_rod(page)
    stage = page.locator("#stage").bounding_box()
    page.mouse.move(stage["x"] + 100, stage["y"] + 300)
    page.mouse.down()
    page.mouse.move(stage["x"] + 220, stage["y"] + 320, steps=6)
    page.mouse.up()
    for _ in range(3):
        page.mouse.wheel(0, 100)
    page.wait_for_timeout(1500)
    chosen = rod_pixels(page)
    assert (chosen != start).sum() > start.sum() and chosen.sum() < 0.8 * start.sum()

    number_box(page, "F").fill("10.01")
    expect_tip(page, lepage.solve(problem, F=10.01))
    page.wait_for_timeout(1000)
    assert (rod_pixels(page) != chosen).sum() < 0.15 * chosen.sum()
    page.get_by_role("button", name="Reset view").click()
    eventually(lambda: (rod_pixels(page) != start).sum() < 0.15 * start.sum())


def test_a_number_counts_only_when_it_is_whole(example, serve, visit):
    page, asked = visit(serve(example("elastica"))), []
    page.on("request", lambda request: request.post_data and asked.append(request.post_data_json["values"]["F"]["to"]))
    box = number_box(page, "F")
    # One task, so that no pause falls between the digits.
    box.evaluate("box => ['2', '2.9'].forEach(text => { box.value = text; box.dispatchEvent(new Event('input')); })")
    expect(slider(page, "F")).to_have_value("2.9")
    box.press("ArrowUp")
    eventually(lambda: page.wait_for_timeout(50) or len(asked) > 1)
    step = float(slider(page, "F").get_attribute("max")) / 100
    assert asked[0] == 2.9 and asked[1] == pytest.approx(2.9 + step)


def test_a_saved_page_needs_nothing_else(lepage, example, tmp_path, visit):
    problem = example("helical-tendon")
    page = visit(lepage.write(problem, tmp_path / "shape.html").as_uri())
    expect_tip(page, lepage.solve(problem))
    drawn_rod(page)
    expect(page.locator("#charts .js-plotly-plot")).to_have_count(6)


def test_a_filament_without_strands_shows_its_plots(example, serve, visit):
    page = visit(serve(example("hanging-weight")))
    expect(page.locator("#charts .js-plotly-plot")).to_have_count(4)
    expect(page.locator("#stage")).to_be_hidden()


def test_choosing_a_point_of_a_diagram_shows_its_shape(lepage, example, tmp_path, visit):
    page = visit(lepage.write_trace(example("column"), tmp_path / "diagram.html", "P", 0, 4).as_uri())
    straight = drawn_rod(page)
    plot = page.locator("#diagram .nsewdrag").bounding_box()
    # The ordinate is x at the tip, so the top right is the end of a buckled branch, and the middle right is straight.
    page.mouse.click(plot["x"] + 0.98 * plot["width"], plot["y"] + 0.055 * plot["height"])
    expect(page.locator("h2")).to_have_text("P = 4")
    expect(page.locator(".verdict")).to_have_text("stable (index 0)")
    eventually(lambda: (rod_pixels(page) != straight).sum() > straight.sum())

    page.get_by_label("branch").select_option("0")
    page.get_by_label("point").press("End")
    expect(page.locator(".verdict")).to_have_text("unstable (index 1)")


def test_a_diagram_with_loci_has_their_map(lepage, example, tmp_path, visit):
    written = lepage.write_trace(example("snap-map"), tmp_path / "map.html", "alpha", 0, 6.283, "--follow=k=12:5")
    page = visit(written.as_uri())
    expect(page.locator("#map .key")).to_contain_text("cusp")
    expect(page.locator("#map .shapelayer path")).to_have_count(2)


def test_an_overlay_of_strands_has_each_shape_and_its_outputs(lepage, example, tmp_path, visit):
    problem = example("ply")
    page = visit(lepage.write(problem, tmp_path / "plies.html", "--overlay", "n=2,3").as_uri())
    expect(page.locator("h2")).to_have_text(["n = 2", "n = 3"])
    shown = [float(text) for text in page.locator("dt:has-text('twist at the tip') + dd").all_inner_texts()]
    assert shown == pytest.approx([lepage.solve(problem, n=n)["outputs"]["twist"][-1] for n in (2, 3)], rel=1e-5)
    drawn_rod(page)


def test_an_assembly_follows_its_sliders_with_its_plate_and_a_curve_for_each_rod(lepage, tripod, serve, visit):
    page = visit(serve(tripod))
    number_box(page, "F").fill("3")
    number_box(page, "F").press("Enter")
    result = lepage.solve(tripod, F=3)
    expect_tip(page, result)
    plot = page.locator("figure:has-text('axial force') .plot")
    expected = pytest.approx([rod["stress"][0][2] for rod in result["rods"]], abs=1e-6)
    eventually(lambda: plot.evaluate("plot => plot.data?.map((curve) => curve.y[0])") == expected)
    stage = page.locator("#stage.js-plotly-plot, #stage .js-plotly-plot")
    plate = stage.evaluate("stage => stage.data.find((mesh) => mesh.color === '#7d8ba1')?.x")
    seats = [rod["tip"]["position"][0] for rod in result["rods"]]
    assert min(plate) < min(seats) and max(seats) < max(plate) < max(seats) + 0.05


def test_a_rod_is_seen_inside_its_vessel(lepage, example, tmp_path, visit):
    page = visit(lepage.write(example("guidewire"), tmp_path / "wire.html").as_uri())
    drawn_rod(page)
    red, _, blue = np.asarray(Image.open(io.BytesIO(page.locator("#stage").screenshot())).convert("RGB"), int).T
    assert (red > blue + 10).sum() > 5 * rod_pixels(page).sum()
    expect(page.get_by_text("contact forces")).to_be_visible()


def test_a_motion_plays_and_stops_at_any_frame(lepage, example, visit, tmp_path):
    options = ("--drive=F=0", "--until=0.2", "--frames=21")
    page = visit(lepage.write_motion(example("plucked-rod"), tmp_path / "motion.html", *options).as_uri())
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    eventually(lambda: slider(page, "frame").input_value() != "0")
    slider(page, "frame").fill("0")
    expect(page.locator("#caption")).to_have_text("t = 0")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    held = drawn_rod(page)
    slider(page, "frame").fill("9")
    expect(page.locator("#caption")).to_have_text("t = 0.09")
    eventually(lambda: (rod_pixels(page) & ~held).sum() > held.sum() / 2)
    expect(page.locator("#charts figure")).to_have_count(3)
