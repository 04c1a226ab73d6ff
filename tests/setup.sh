#!/usr/bin/env bash
# What jobs/setup.sh does, and the tests' own tools in build/venv. Further PyPI packages may be named.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
jobs/setup.sh libcmocka-dev python3-venv git file dpkg-dev xppaut auto-07p gfortran strace time

wanted="$(cat tests/requirements.txt) $*"
stamp=build/venv/installed-$(cksum <<<"$wanted" | cut -d ' ' -f 1)
if [[ ! -e $stamp ]]; then
    echo "Installing Python packages in build/venv" >&2
    python3 -m venv build/venv
    build/venv/bin/pip install --quiet --prefer-binary -r tests/requirements.txt "$@"
    touch "$stamp"
fi
