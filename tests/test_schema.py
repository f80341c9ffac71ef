"""The schema accepts what the reader accepts, and marks what it refuses."""

import json
import subprocess

import jsonschema
import pytest
import tomllib
from conftest import LEPAGE, PROBLEMS


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(subprocess.check_output([LEPAGE, "schema"]))
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_every_example_is_valid(validator):
    examples = list(PROBLEMS.glob("*.toml"))
    assert len(examples) > 30
    for path in examples:
        validator.validate(tomllib.loads(path.read_text()))


@pytest.mark.parametrize(
    "text", ["rod.lenght = 1", "rods.length = 1", "rod.model = 'timoshenko'", "tip.force = 3", "[[tendon]]\nend = [1]"]
)
def test_mistakes_are_marked(validator, text):
    assert not validator.is_valid(tomllib.loads(text))


def test_a_word_is_valid_in_any_case(validator):
    validator.validate(tomllib.loads("rod.model = 'Kirchhoff'\ntip.support = 'PINNED'"))
