"""How the tests look at a page, and work its controls."""

import base64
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

WATCH_DOWNLOADS = """() => {
  const [make, click] = [URL.createObjectURL, HTMLAnchorElement.prototype.click];
  const blobs = new Map();
  URL.createObjectURL = (blob) => [...blobs.set(make(blob), blob).keys()].at(-1);
  HTMLAnchorElement.prototype.click = function () {
    const reader = new FileReader();
    reader.onload = () => (window.saved = [this.download, reader.result]);
    reader.readAsDataURL(blobs.get(this.href));
    click.call(this);
  };
}"""


def eventually(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def fact(page: Page, name: str) -> list[float]:
    return json.loads(page.locator(f"dt:has-text('{name}') + dd").first.inner_text())


def expect_tip(page: Page, result: dict) -> None:
    eventually(lambda: fact(page, "tip position") == pytest.approx(result["tip"]["position"], rel=1e-5, abs=1e-8))


def pixels(page: Page) -> np.ndarray:
    """The red, the green and the blue of the stage, each by columns."""
    return np.asarray(Image.open(io.BytesIO(page.locator("#stage").screenshot())).convert("RGB"), int).T


def rod_pixels(page: Page) -> np.ndarray:
    """Where the stage is blue, as the rod is and nothing else."""
    red, green, blue = pixels(page)
    return ((blue > red + 40) & (blue > green + 15) & (green > red))[5:-5, 5:-5]


def drawn_rod(page: Page) -> np.ndarray:
    eventually(lambda: rod_pixels(page).sum() > 200)
    return rod_pixels(page)


def slider(page: Page, name: str) -> Locator:
    return page.get_by_role("slider", name=name, exact=True)


def box(page: Page, name: str) -> Locator:
    return page.get_by_role("textbox", name=f"{name}, as a number", exact=True)


def enter(page: Page, name: str, text: str) -> None:
    box(page, name).fill(text)
    box(page, name).press("Enter")


def saved(page: Page, button: str) -> tuple[str, bytes]:
    """The name and the content of what a button saves. Not every browser tells its driver of a download."""
    page.evaluate(WATCH_DOWNLOADS)
    page.get_by_role("button", name=button).click()
    eventually(lambda: page.evaluate("window.saved !== undefined"))
    name, address = page.evaluate("window.saved")
    return name, base64.b64decode(address.split(",")[1])


def drag(page: Page, target: Locator, right: float, down: float) -> None:
    """From the middle of an element."""
    place = target.bounding_box()
    x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=6)
    page.mouse.up()


def plot_of(page: Page, caption: str) -> Locator:
    return page.locator(f"figure:has(figcaption:has-text('{caption}')) .plot").first


def ticks(plot: Locator, axis: str) -> np.ndarray:
    """The values along the abscissa or the ordinate, and their pixels."""
    script = "(all, at) => all.map((tick) => [tick.textContent.replaceAll('−', '-'), tick.getAttribute(at)])"
    return np.array(plot.locator(f".{axis}").evaluate_all(script, "xy"[axis == "ordinate"]), float).T


def curves(plot: Locator) -> list[np.ndarray]:
    """The heights of each curve's points, as its ticks read."""
    values, places = ticks(plot, "ordinate")
    paths = plot.locator(".curve").evaluate_all("(all) => all.map((curve) => curve.getAttribute('d'))")
    heights = [[float(point.split(",")[1]) for point in path[1:].split("L")] for path in paths]
    return [np.polyval(np.polyfit(places, values, 1), own) for own in heights]


def click_at(page: Page, plot: Locator, x: float, y: float) -> None:
    """On a point of a plot, by its values."""
    right, down = (
        np.polyval(np.polyfit(*ticks(plot, axis), 1), own) for axis, own in [("abscissa", x), ("ordinate", y)]
    )
    page.mouse.click(plot.bounding_box()["x"] + right, plot.bounding_box()["y"] + down)
