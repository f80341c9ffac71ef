"""The pages that are files, in a real browser."""

import io

import numpy as np
import pytest
from looking import click_at, drag, drawn_rod, eventually, expect_tip, pixels, plot_of, rod_pixels, saved, slider, ticks
from PIL import Image
from playwright.sync_api import expect


def test_a_saved_page_needs_nothing_else_and_leaves_out_what_is_zero(lepage, example, tmp_path, visit):
    problem = example("helical-tendon")
    page = visit(lepage.write(problem, tmp_path / "shape.html").as_uri(), width=1280)
    expect_tip(page, lepage.solve(problem))
    drawn_rod(page)
    # Nothing but its tendon loads it.
    expect(page.locator("#zero")).to_contain_text("momentum p: moment")
    expect(page.locator("#charts figure")).to_have_count(4)
    assert page.locator("#stage").bounding_box()["width"] > 800
    assert (tmp_path / "shape.html").stat().st_size < 500_000


def test_the_view_is_saved_as_a_picture(lepage, example, tmp_path, visit):
    page = visit(lepage.write(example("elastica"), tmp_path / "shape.html").as_uri())
    seen = drawn_rod(page)
    name, picture = saved(page, "Save picture")
    red, _, blue = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB").reduce(2), int).T
    assert name == "elastica.png"
    assert (blue > red + 40).sum() == pytest.approx(seen.sum(), rel=0.1)


def test_keys_pan_the_shape_and_a_plot_and_a_button_resets_the_plot(lepage, example, tmp_path, visit):
    page = visit(lepage.write(example("elastica"), tmp_path / "shape.html").as_uri())
    start = np.nonzero(drawn_rod(page))[0].mean()
    page.locator("#stage").press("Shift+ArrowLeft")
    eventually(lambda: np.nonzero(rod_pixels(page))[0].mean() == pytest.approx(start - 30, abs=1))

    plot, reset = plot_of(page, "position"), page.get_by_role("button", name="Reset the zoom")
    whole = ticks(plot, "abscissa")[0]
    page.get_by_role("button", name="Zoom in").first.click()
    zoomed = ticks(plot, "abscissa")[0]
    assert np.ptp(zoomed) < 0.6 * np.ptp(whole)
    for _ in range(4):
        plot.press("ArrowRight")
    assert ticks(plot, "abscissa")[0][0] > zoomed[0]
    drag(page, plot, 170, 0)
    assert ticks(plot, "abscissa")[0][0] < zoomed[0]
    reset.click()
    expect(reset).to_be_hidden()
    assert list(ticks(plot, "abscissa")[0]) == list(whole)


def test_a_filament_is_shown_by_its_strands_or_else_by_its_plots(lepage, example, tmp_path, visit):
    page = visit(lepage.write(example("hanging-weight"), tmp_path / "plots.html").as_uri())
    expect(page.locator("#charts figure")).to_have_count(4)
    expect(page.locator("#stage")).to_be_hidden()
    page = visit(lepage.write(example("birod"), tmp_path / "strands.html").as_uri())
    expect(page.get_by_text("tip of long")).to_be_visible()
    assert max(key.locator("li").count() for key in page.locator("#charts .key").all()) == 3


def test_a_click_on_a_diagram_picks_an_event_exactly_and_each_branch_in_turn(lepage, example, tmp_path, visit):
    written = lepage.write_trace(example("column"), tmp_path / "diagram.html", "P", 0, 25, "--ordinate=z")
    page = visit(written.as_uri())
    straight, plot = drawn_rod(page), page.locator("#diagram .plot")
    for load in np.pi**2 / 4 * np.array([1, 9]):
        click_at(page, plot, load + 0.15, 0.99)
        expect(page.locator("h2")).to_have_text(f"P = {load:.6g}: bifurcation")

    # The column buckles to either side with one height, which at this load is that of its base.
    picked = set()
    for _ in range(2):
        click_at(page, plot, 5.3869, 0)
        expect(page.locator(".verdict")).to_have_text("stable (index 0)")
        picked.add(page.get_by_label("branch").input_value())
    assert picked == {"1", "2"}
    eventually(lambda: (rod_pixels(page) != straight).sum() > straight.sum())

    page.get_by_label("branch").select_option("0")
    page.get_by_label("point").press("End")
    expect(page.locator("h2")).to_have_text("P = 25")


def test_a_diagram_has_the_units_of_its_file(lepage, example, tmp_path, visit):
    written = lepage.write_trace(example("tendon-robot"), tmp_path / "diagram.html", "payload", 0, 0.05)
    page = visit(written.as_uri())
    page.get_by_label("point").press("End")
    expect(page.locator("h2")).to_have_text("payload = 50 g")
    expect(page.locator("#diagram")).to_contain_text("payload (g)")
    expect(page.get_by_text("tip position (m)")).to_be_visible()
    assert ticks(page.locator("#diagram .plot"), "abscissa")[0][-1] == 50


def test_a_diagram_with_loci_has_their_map(lepage, example, tmp_path, visit):
    written = lepage.write_trace(example("snap-map"), tmp_path / "map.html", "alpha", 0, 6.283, "--follow=k=12:5")
    page = visit(written.as_uri())
    expect(page.locator("#map .key")).to_contain_text("cusp")
    expect(page.locator("#map .region")).to_have_count(2)


def test_an_overlay_of_strands_has_each_shape_and_its_outputs(lepage, example, tmp_path, visit):
    problem = example("ply")
    page = visit(lepage.write(problem, tmp_path / "plies.html", "--overlay", "n=2,3").as_uri())
    expect(page.locator("h2")).to_have_text(["n = 2", "n = 3"])
    shown = [float(text) for text in page.locator("dt:has-text('twist at the tip') + dd").all_inner_texts()]
    assert shown == pytest.approx([lepage.solve(problem, n=n)["outputs"]["twist"][-1] for n in (2, 3)], rel=1e-5)
    drawn_rod(page)


def test_a_rod_is_seen_inside_its_vessel(lepage, example, tmp_path, visit):
    page = visit(lepage.write(example("guidewire"), tmp_path / "wire.html").as_uri())
    drawn_rod(page)
    red, _, blue = pixels(page)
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
