# For a machine with Python 3.10 or later. ROS 2 comes from PyPI, unless one is sourced.

PYTHON ?= python3
JOBS ?= 3

ifdef ROS_DISTRO
VENV := .venv-sourced-$(ROS_DISTRO)
VENV_FLAGS := --system-site-packages
PACKAGES := --editable '.[dev]'
else ifeq ($(WHEELS),jazzy)
VENV := .venv-jazzy
PACKAGES := --editable '.[dev,ros-jazzy]' 'numpy==1.26.*' 'scipy==1.11.*'
else
VENV := .venv
PACKAGES := --editable '.[dev,ros]'
endif

.PHONY: demo setup test lint benchmark

demo: $(VENV)/ready
	$(VENV)/bin/glmm-matching run

setup: $(VENV)/ready

test: $(VENV)/ready
	$(VENV)/bin/python -m pytest -q --numprocesses $(JOBS) --dist worksteal $(TESTS)

lint: $(VENV)/ready
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

benchmark: $(VENV)/ready
	$(VENV)/bin/pip install --quiet --requirement benchmarks/requirements.txt
	$(VENV)/bin/python -m benchmarks --plot peers.png $(PARTS)

$(VENV)/ready: setup.py
	$(PYTHON) -m venv $(VENV_FLAGS) $(VENV)
	$(VENV)/bin/pip install --quiet $(PACKAGES)
	touch $@
