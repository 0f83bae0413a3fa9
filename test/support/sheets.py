"""Small files for the tests of scenarios, and the warnings that reading them gives."""

import logging
from contextlib import contextmanager
from logging.handlers import BufferingHandler

import pytest

from glmm_matching.model.keys import Form, keys_of
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.reading import stop_keys

ONE = [{"name": "a", "position": [0, 0]}]


def keys(record):
    """Run a test once for each `name` of a key that the dataclass declares."""
    return pytest.mark.parametrize("name", keys_of(record))


def sample(key):
    """Return a value of this key, as YAML would have it, that is not its default."""
    if key.form in (Form.STOP, Form.STOPS):
        inner = {name: sample(own) for name, own in stop_keys(key.form).items()}
        stop = {"position": [1.0, 2.0, 0.0], **inner}
        return [stop] if key.form is Form.STOPS else stop
    low, high = key.bounds
    return {
        Form.NUMBER: min(max(low, 0) + 0.75, high),
        Form.WHOLE: max(low, 0) + 2,
        Form.FLAG: True,
        Form.CHOICE: key.choices and key.choices[-1],
        Form.NAMES: ["a", "b"],
    }.get(key.form, "sample")


def save(folder, text, name="sheet.csv"):
    path = folder / name
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def targets_in(path):
    return load_scenario({"robots": ONE, "targets": path}).targets


def robots_in(path):
    return load_scenario({"robots": path, "targets": ONE}).robots


def costs_in(path):
    return {robot.name: robot.costs for robot in load_scenario(path).robots}


@contextmanager
def warns(*causes):
    """Expect exactly these. Once `launch` is imported, new loggers pass nothing to `caplog`."""
    heard, logger = BufferingHandler(100), logging.getLogger("glmm_matching.parsing.value")
    logger.addHandler(heard)
    try:
        yield
    finally:
        logger.removeHandler(heard)
    messages = [record.getMessage() for record in heard.buffer]
    assert len(messages) == len(causes), messages
    for cause, message in zip(causes, messages, strict=True):
        assert cause in message
