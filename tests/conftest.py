"""How the tests run Lepage, and the browser in which they look at its pages."""

import json
import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

ROOT = Path(__file__).parent.parent
PROBLEMS = ROOT / "crates" / "lepage" / "problems"

# `cargo test` builds it.
LEPAGE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "lepage"

TRIPOD = """
[parameters]
F = 5

[[body]]
name = "plate"
position = [0, 0, 1]
force = ["F", 2, 0]

[[rod]]
name = "leg"
copies = 3
stiffness = [1, 1, 0.8]
base = { position = ["0.3*cos(2*pi*i/3)", "0.3*sin(2*pi*i/3)", 0] }
tip = { on = "plate", position = ["0.2*cos(2*pi*i/3)", "0.2*sin(2*pi*i/3)", 0] }
"""


class Commands:
    """Every command line that the tests of pages and meshes use."""

    def view(self, problem: Path, *options: str) -> list[str | Path]:
        """Serves the live page, and prints its address on standard output."""
        return [LEPAGE, "view", problem, *options]

    def write(self, problem: Path, output: Path, *options: str) -> Path:
        subprocess.run([LEPAGE, "solve", problem, "-o", output, *options], check=True)
        return output

    def write_trace(self, problem: Path, output: Path, name: str, start: float, end: float, *options: str) -> Path:
        subprocess.run([LEPAGE, "trace", problem, "-o", output, f"--vary={name}={start}:{end}", *options], check=True)
        return output

    def write_motion(self, problem: Path, output: Path, *options: str) -> Path:
        subprocess.run([LEPAGE, "simulate", problem, "-o", output, *options], check=True)
        return output

    def solve(self, problem: Path, **values: float | str) -> dict:
        settings = [f"--set={name}={value}" for name, value in values.items()]
        return json.loads(subprocess.check_output([LEPAGE, "solve", problem, "--json", *settings]))


@pytest.fixture
def lepage() -> Commands:
    return Commands()


@pytest.fixture
def example(tmp_path: Path) -> Callable[[str], Path]:
    """Gives a copy of a built-in problem, which a test may change."""
    return lambda name: Path(shutil.copy(PROBLEMS / f"{name}.toml", tmp_path))


@pytest.fixture
def tripod(tmp_path: Path) -> Path:
    """An assembly: three legs under a plate, which the force F pushes sideways."""
    path = tmp_path / "tripod.toml"
    path.write_text(TRIPOD)
    return path


@pytest.fixture
def serve(lepage: Commands) -> Iterator[Callable[..., str]]:
    """Starts a live view that lasts as long as the test, and gives its address."""
    servers = []

    def start(problem: Path, *options: str) -> str:
        servers.append(subprocess.Popen(lepage.view(problem, *options), stdout=subprocess.PIPE, text=True))
        return servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.kill()
        server.communicate()


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    # Without any of them, Playwright takes its own build, which `scripts/setup` installs.
    program = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        if "FIREFOX" in os.environ:
            # A released Firefox, driven by WebDriver BiDi. Without a window it has no WebGL.
            yield playwright.firefox.launch(
                channel="moz-firefox",
                executable_path=shutil.which(os.environ["FIREFOX"]),
                headless=False,
                firefox_user_prefs={"webgl.force-enabled": True},
            )
            return
        # WebGL in software, for machines that have no graphics card.
        yield playwright.chromium.launch(
            executable_path=program, args=["--enable-unsafe-swiftshader", "--disable-quic"]
        )


@pytest.fixture
def visit(browser: Browser) -> Iterator[Callable[..., Page]]:
    """Opens a page. After the test, it must have logged no error and asked for nothing from elsewhere."""
    context = browser.new_context()
    faults = []

    def open_page(address: str, width: int = 1400) -> Page:
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        own = (address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(address)
        expect(page.locator(".verdict, #caption").first).to_be_visible()
        return page

    yield open_page
    context.close()
    assert faults == []
