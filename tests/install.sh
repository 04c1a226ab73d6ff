#!/usr/bin/env bash
# Builds the packages from a clone of HEAD, removes the clone, and uses what was installed.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/tests/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export BASINFATE_CACHE=$work/cache
pip=("$root/build/venv/bin/pip" --quiet)

git -c safe.directory='*' clone --quiet "file://$root" clone
(
    cd clone
    cmake -S . -B build && cmake --build build --parallel "$(nproc)"
    cmake --install build --prefix "$work/prefix"
    cd build && cpack && cpack --config CPackSourceConfig.cmake
) >build.log
dpkg-deb --extract clone/build/*.deb deb
tar -xf clone/build/basinfate-*.tar.gz
diff -r --exclude=.git --exclude=build clone basinfate-*/
"${pip[@]}" wheel --no-deps --no-build-isolation ./clone/postprocess
"${pip[@]}" install --no-deps --no-build-isolation --target from-git "git+file://$work/clone#subdirectory=postprocess"
"${pip[@]}" install --no-deps --target from-wheel ./*.whl
rm -rf clone basinfate-*/

for prefix in "$work/prefix" "$work/deb/usr"; do
    "$prefix/bin/basinfate" run competitor-basin -o result.nc --overwrite >summary.txt
    "$prefix/bin/basinfate" report result.nc
    grep -q '<img' result.html
    rm result.html
    test -s "$prefix/share/man/man1/basinfate.1"
done

for package in from-git from-wheel; do
    BASINFATE=$work/prefix/bin/basinfate PYTHONPATH=$package "$root/build/venv/bin/python" \
        -c 'import basinfate; assert basinfate.run("sir").fate == 1'
done

example=prefix/share/doc/basinfate/docs/example
cmake -S "$example" -B example -DCMAKE_PREFIX_PATH="$work/prefix" >>build.log
cmake --build example >>build.log
read -ra flags <<<"$(pkg-config --cflags --libs "$(find "$work/prefix" -name basinfate.pc)")"
cc "$example/survivors.c" "${flags[@]}" -o survivors
for program in example/survivors ./survivors; do
    [[ $("$program" mortal-commensal) == "member 0: N1 = 1.6667 N2 = 2.6667 N3 = 5.0000" ]]
done
echo "install: passed"
