"""Prints the notices that the licences of Lepage's dependencies ask for.

python3 scripts/notices.py > crates/lepage-cli/NOTICES.txt
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

HEADING = """Lepage's command, its Python package and its C library are built with the software below, and with
Rust's standard library, which is licensed under MIT or Apache-2.0 by the Rust Project Developers. Where there is a
choice of licences, MIT is taken. The pages that Lepage writes hold none of it.
"""
NOTICE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def shipped() -> list[dict[str, Any]]:
    """The crates that are linked in, on any platform. Macros and build scripts are not."""
    command = ["cargo", "metadata", "--locked", "--format-version=1"]
    metadata = json.loads(subprocess.check_output(command, cwd=Path(__file__).parent))
    packages = {package["id"]: package for package in metadata["packages"]}
    needs = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    found, pending = set(), list(metadata["workspace_members"])
    while pending:
        own = pending.pop()
        if own not in found and not any("proc-macro" in target["kind"] for target in packages[own]["targets"]):
            found.add(own)
            pending += [need["pkg"] for need in needs[own] if any(kind["kind"] is None for kind in need["dep_kinds"])]
    return sorted((packages[own] for own in found if packages[own]["source"]), key=lambda own: own["id"])


def texts(package: dict[str, Any]) -> list[str]:
    """Those of a crate's licences, and of any fonts in it."""
    folder, terms = Path(package["manifest_path"]).parent, package["license"] or ""
    files = sorted(path for path in [*folder.iterdir(), *folder.glob("assets/*/*")] if NOTICE.match(path.name))
    if "MIT" in terms and " AND " not in terms and any("MIT" in path.name.upper() for path in files):
        files = [path for path in files if not re.search("APACHE|UNLICENSE|ZLIB", path.name.upper())]
    found = [path.read_text(encoding="utf-8", errors="replace") for path in files if path.is_file()]
    authors = ", ".join(re.sub(r" *<.*", "", author) for author in package["authors"]) or "its authors"
    return found or [f"Licensed under {terms} by {authors}. The crate holds no notice of its own."]


def main() -> None:
    """Prints each text once, after the crates that have it."""
    holders: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for package in shipped():
        for text in texts(package):
            tidy = "\n".join(line.rstrip() for line in text.strip().splitlines())
            same = spellings.setdefault("".join(text.split()), tidy)
            holders.setdefault(same, []).append(f"{package['name']} {package['version']} ({package['license']})")
    sections = ["=" * 80 + "\n" + "\n".join(crates) + f"\n\n{text}\n" for text, crates in holders.items()]
    sys.stdout.buffer.write("\n".join([HEADING, *sections]).encode())


if __name__ == "__main__":
    main()
