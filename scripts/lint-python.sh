#!/usr/bin/env bash
# flake8 and mypy, on the Python that runs inside gdb.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh flake8 mypy

flake8 --max-line-length 140 internal/debugger
# The module gdb exists only inside gdb, so its classes may be unknown here.
mypy --strict --ignore-missing-imports --allow-subclassing-any --no-warn-return-any --cache-dir /dev/null internal/debugger/*.py
