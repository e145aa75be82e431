"""The cases that `cargo test` leaves for an outside validator of JSON Schema."""

import json
from collections.abc import Iterator

from common import TEST_OUTPUT
from jsonschema import Draft202012Validator


def schema_faults(name: str) -> Iterator[str]:
    """A test has written schemas, each with JSON that its type gave and JSON that its type refuses."""
    for case in json.loads((TEST_OUTPUT / f"{name}.json").read_bytes()):
        validator = Draft202012Validator(case["schema"])
        yield from (f"{name}: the schema refuses {value}" for value in case["sound"] if not validator.is_valid(value))
        yield from (f"{name}: the schema accepts {value}" for value in case["spoilt"] if validator.is_valid(value))
