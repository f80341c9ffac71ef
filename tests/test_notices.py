"""The notices that come with the command."""

import subprocess
import sys

from conftest import LEPAGE, ROOT


def test_they_are_those_of_the_dependencies():
    notices = subprocess.check_output([LEPAGE, "notices"])
    assert notices == subprocess.check_output([sys.executable, ROOT / "scripts" / "notices.py"]), "run that script anew"
    assert all(words in notices for words in [b"tiny-skia", b"Google Inc.", b"Bitstream", b"nalgebra"])
