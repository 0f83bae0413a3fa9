"""Small files for the tests of scenarios, and the warnings that reading them gives."""

import logging
from contextlib import contextmanager
from logging.handlers import BufferingHandler

from glmm_matching.scenario.load import load_scenario

ONE = [{"name": "a", "position": [0, 0]}]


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
