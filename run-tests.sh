#!/usr/bin/env bash
# Runs every check. Needs only Python 3.11 or later.
#
#   ./run-tests.sh [PYTEST ARGUMENTS]
#   ./run-tests.sh --install-only
#
# OAISERVER_TEST_VENV names the virtual environment (default: .venv-tests).
set -euo pipefail

venv=${OAISERVER_TEST_VENV:-}
[[ -z $venv || $venv == /* ]] || venv=$PWD/$venv
cd "$(dirname "$0")"
project=$PWD venv=${venv:-$PWD/.venv-tests}
source scripts/environment.sh
make_environment "$venv" '[all,tests]'
[[ ${1:-} != --install-only ]] || exit 0

export PATH=$venv/bin:$PATH
step() {
  echo "== $*"
  "$@"
}
step ruff check
step ruff format --check
step mypy
step lint-imports
step python -m sphinx -q -E -W --keep-going docs docs/_build/html
step python -m pytest -n 2 "$@"
