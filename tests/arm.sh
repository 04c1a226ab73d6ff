#!/usr/bin/env bash
# Cross-builds for 64-bit ARM, and checks its answers under qemu-user. Arguments choose other tests for pytest.
# Debian's ARM libraries are unpacked in build/arm, and not installed.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
jobs/setup.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
tests/setup.sh
arm=$PWD/build/arm
root=$arm/root
libraries=$root/usr/lib/aarch64-linux-gnu

if [[ ! -d $root ]]; then
    mkdir -p "$arm"/apt/{lists,archives}/partial
    touch "$arm/apt/status"
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
        -o Dir::State="$arm/apt" -o Dir::State::status="$arm/apt/status" -o Dir::Cache="$arm/apt")
    "${apt[@]}" update
    "${apt[@]}" install -y --download-only --no-install-recommends libopenmpi-dev libpetsc-real-dev libnetcdf-dev \
        libhdf5-dev libyaml-dev liblapack-dev libblas-dev libsuitesparse-dev librandom123-dev libxxhash-dev libcmocka-dev
    for package in "$arm"/apt/archives/*.deb; do dpkg -x "$package" "$root.part"; done
    # Links must stay within the folder.
    find "$root.part" -type l -lname '/*' -printf '%l\0%p\0' |
        while IFS= read -rd '' target && IFS= read -rd '' link; do ln -sfnr "$root.part$target" "$link"; done
    mv "$root.part" "$root"
fi

# These folders would be linked in by the packages' installation scripts.
search=$libraries:$libraries/lapack:$libraries/blas:$libraries/openmpi/lib:$root/lib/aarch64-linux-gnu
petsc=$(echo "$root"/usr/lib/petscdir/petsc*/aarch64-linux-gnu-real)
PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$petsc/lib/pkgconfig:$root/usr/share/pkgconfig \
    cmake -S . -B "$arm/build" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$root" \
    -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$search" -DBASINFATE_WERROR=ON \
    -DBASINFATE_SBML=OFF -DMPI_SKIP_COMPILER_WRAPPER=ON -DMPI_C_HEADER_DIR="$libraries/openmpi/include" \
    -DMPI_C_LIB_NAMES=mpi -DMPI_mpi_LIBRARY="$libraries/openmpi/lib/libmpi.so" >/dev/null
cmake --build "$arm/build" --target program unit --parallel "$(nproc)" >/dev/null

emulator=(qemu-aarch64 -L "$root" -E LD_LIBRARY_PATH="$search")
printf '#!/usr/bin/env bash\nexec %s "$@"\n' "$(printf '%q ' "${emulator[@]}" "$arm/build/basinfate")" >"$arm/basinfate"
chmod +x "$arm/basinfate"
export BASINFATE=$arm/basinfate BASINFATE_CC=aarch64-linux-gnu-gcc BASINFATE_CACHE=$arm/cache
"${emulator[@]}" "$arm/build/tests/unit"
# The two large tables of chaos and PETSc's own solvers take too long when emulated.
(($#)) || set -- tests/test_known_answers.py tests/test_communities.py -k \
    '(test_known_answers and not (runs[hastings or runs[pest or stock or implicit)) or every_instruction_set'
build/venv/bin/pytest -q -n auto -p no:cacheprovider "$@"
