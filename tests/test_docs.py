"""Every command and problem in the manual runs, in order, in an empty folder.

A block of TOML is saved under the name in its first line, if that is a comment such as `# robot.toml`, or else solved.
A block of text that follows a command must be part of what the command prints, apart from spaces and last digits.
"""

import os
import re
import subprocess

import pytest
from conftest import LEPAGE, ROOT

# The gallery has a script of its own, and blocks of Python a test of their own.
PAGES = [ROOT / "README.md", *(page for page in sorted(ROOT.glob("docs/*.md")) if page.stem != "gallery")]
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e-?\d+)?")


def is_shown(line, printed):
    def parts(text):
        return NUMBER.sub("#", text).split(), [float(number) for number in NUMBER.findall(text)]

    words, numbers = parts(line)
    return any(own[0] == words and own[1] == pytest.approx(numbers, rel=1e-4, abs=1e-8) for own in map(parts, printed))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_runs(page, tmp_path):
    environment = {**os.environ, "PATH": f"{LEPAGE.parent}{os.pathsep}{os.environ['PATH']}"}
    printed = []

    def run(script):
        done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, f"{script}\n{done.stderr}"
        return done.stdout.splitlines()

    for language, block in re.findall(r"^```([\w ]*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "toml":
            name = re.match(r"# (\S+\.toml)", block)
            (tmp_path / (name[1] if name else "snippet.toml")).write_text(block)
            printed = [] if name else run("lepage solve snippet.toml")
        elif language == "sh" and block.startswith("cargo run --release -- "):
            printed = run(block.replace("cargo run --release -- ", "lepage ").replace(" crates/", f" '{ROOT}'/crates/"))
        elif language == "sh" and not re.match(r"cargo |scripts/|pip |python", block):
            printed = run(block)
        elif language == "text output":
            assert [line for line in block.splitlines() if not is_shown(line, printed)] == [], "\n".join(printed)


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles], heading
