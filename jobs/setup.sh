#!/usr/bin/env bash
# Installs whatever is missing on Debian or Ubuntu, and builds build/basinfate. Further packages may be
# named as arguments. It uses sudo only if something is missing and you are not root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

packages=(gcc make cmake pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev libnetcdf-dev netcdf-bin
    libhdf5-dev libyaml-dev liblapack-dev libblas-dev libsuitesparse-dev librandom123-dev libxxhash-dev libsbml5-dev
    python3 python3-xarray python3-netcdf4 python3-matplotlib "$@")

# A machine that has just booted may be updating itself, and apt then fails at once.
patiently() {
    local said deadline=$((SECONDS + 900)) told=
    until said=$("${as_root[@]}" env LC_ALL=C DEBIAN_FRONTEND=noninteractive "$@" 2>&1 >/dev/null); do
        if [[ $said != *"Could not get lock"* ]] || ((SECONDS > deadline)); then
            echo "$said" >&2
            return 1
        fi
        [[ $told ]] || echo "Waiting for another apt to finish" >&2
        told=yes
        sleep 2
    done
}

if command -v dpkg-query >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        as_root=()
        if ((EUID != 0)); then
            if ! command -v sudo >/dev/null; then
                echo "Ask an administrator to run: apt-get install ${missing[*]}" >&2
                exit 1
            fi
            as_root=(sudo)
        fi
        echo "Installing ${missing[*]}" >&2
        patiently apt-get update -qq
        patiently apt-get install -qq -y --no-install-recommends "${missing[@]}"
    fi
else
    echo "This is not Debian or Ubuntu, so nothing is installed; docs/installing.md lists what the build needs." >&2
fi

echo "Building build/basinfate" >&2
cmake -S . -B build >/dev/null
cmake --build build --parallel "$(nproc)" >/dev/null
