#!/usr/bin/env bash
# Installs the last commit in each documented way and runs the main job there, outside the checkout.
# Usage: ./run check-install [cmake] [deb] [wheel] [pip-git] [fetch]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=.ci/common.sh
source "$root/.ci/common.sh"

steps=("$@")
(($#)) || steps=(cmake deb wheel pip-git fetch)
clang=${SHAKEMILL_CLANG:-clang++-19}
need "${build_packages[@]}" "${python_packages[@]}" git ccache dpkg-dev file

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
commit=$(git -C "$root" rev-parse HEAD)
git clone -q --no-checkout "$root" "$work/source"
git -C "$work/source" checkout -q -B checked "$commit"
cd "$work"

# Every GCC build is in SOURCE/build with the same flags, so ccache compiles the engine once.
export TMPDIR=$work CCACHE_BASEDIR=$work CCACHE_NOHASHDIR=1
export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_CUDA_COMPILER_LAUNCHER=ccache
export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=$jobs CUDAARCHS=${CUDAARCHS:-80-real}
export CC=${CC:-cc} CXX=${CXX:-c++}  # pip would call them gcc and g++, which ccache tells apart.
export SKBUILD_BUILD_DIR=build PIP_DISABLE_PIP_VERSION_CHECK=1

recipes=(modern nz-1983 as-is)

# check_spectra FOLDER: each recipe gave spectra for all six channels.
check_spectra() {
  for recipe in "${recipes[@]}"; do
    (($(cut -d, -f2 "$1/$recipe.csv" | sort -u | grep -cvE '^(component|geomean|rotd[0-9]+)$') == 6)) ||
      die "$1/$recipe.csv lacks channels"
  done
}

# main_job PROGRAM FOLDER
main_job() {
  "$1" synth -q --records 2 --duration 30 --no-bad-records -o "$2/files"
  "$1" pack -q "$2/files" -o "$2/archive"
  for recipe in "${recipes[@]}"; do
    "$1" process -q "$2/archive" --recipe "$recipe" -o "$2/$recipe"
    "$1" export -q "$2/$recipe" --as spectra -o "$2/$recipe.csv"
  done
  "$1" verify -q "$2/archive" --sample 1 >/dev/null
  check_spectra "$2"
}

# loads_cuda_module PROGRAM FOLDER: an empty library plays the driver, which is looked for first.
loads_cuda_module() {
  [[ -n $(find "$2" -name 'libshakemill_cuda.so') ]] || return 0
  mkdir -p driver
  cc -shared -x c /dev/null -o driver/libcuda.so.1
  LD_DEBUG=files LD_LIBRARY_PATH=$work/driver "$1" devices >loaded.log 2>&1 || true
  grep -q "calling init: $work/$2/.*libshakemill_cuda.so" loaded.log || die "$1 did not load its CUDA module"
  echo "The CUDA module in $2 was found and loaded."
}

build_source() {
  cmake -S source --preset default -DSHAKEMILL_TESTS=OFF --log-level=WARNING >/dev/null
  cmake --build source/build
}

step_cmake() {
  build_source
  cmake --install source/build --prefix prefix >/dev/null
  mv prefix moved
  [[ -z $(find moved -name '*standin*') ]] || die "the CUDA stand-in was installed"
  main_job "$work/moved/bin/shakemill" cmake-job
  loads_cuda_module "$work/moved/bin/shakemill" moved
  cmake -S source/tests/install/consumer -B found "-DCMAKE_PREFIX_PATH=$work/moved" >/dev/null
  cmake --build found
  found/consumer cmake-job/files found-job
  check_spectra found-job
}

step_deb() {
  build_source
  cpack --config source/build/CPackConfig.cmake -B debs
  for deb in debs/*.deb; do
    dpkg-deb --field "$deb" Package Depends
    dpkg-deb --extract "$deb" unpacked
  done
  apt-get install --simulate ./debs/*.deb >/dev/null
  dpkg-deb --field debs/shakemill_*.deb Depends | grep -q 'libhdf5' || die "the .deb does not ask for HDF5"
  main_job "$work/unpacked/usr/bin/shakemill" deb-job
  loads_cuda_module "$work/unpacked/usr/bin/shakemill" unpacked
}

# pip_job FOLDER REQUIREMENT
pip_job() {
  python3 -m venv "$1"
  "$1/bin/pip" install -q --no-compile "$2"
  main_job "$work/$1/bin/shakemill" "$1-job"
  loads_cuda_module "$work/$1/bin/shakemill" "$1"
  "$1/bin/python" -c "
import importlib.resources, shakemill
assert importlib.resources.files(shakemill).joinpath('py.typed').is_file()
assert len(shakemill.process('$1-job/archive', '$1-job/run').channels()) == 6"
}

step_wheel() {
  git clone -q source wheel-source
  python3 -m venv wheel-maker
  wheel-maker/bin/pip wheel -q --no-deps ./wheel-source -w wheels
  pip_job from-wheel wheels/*.whl
}

step_pip-git() { pip_job from-git "git+file://$work/source"; }

# With Clang, and with neither CUDA nor MPI.
step_fetch() {
  command -v "$clang" >/dev/null || need "${clang/++/}"
  cmake -S source/tests/install/consumer -B fetched "-DSHAKEMILL_URL=file://$work/source" \
    "-DSHAKEMILL_COMMIT=$commit" "-DCMAKE_CXX_COMPILER=$clang" -DCMAKE_UNITY_BUILD=ON \
    -DSHAKEMILL_CUDA=OFF -DSHAKEMILL_MPI=OFF >/dev/null
  cmake --build fetched
  main_job "$work/fetched/_deps/shakemill-build/shakemill" fetch-job
  fetched/consumer fetch-job/files fetched-job
  check_spectra fetched-job
}

for step in "${steps[@]}"; do
  declare -F "step_$step" >/dev/null || die "no step '$step'; there are cmake, deb, wheel, pip-git and fetch"
  say "Checking $step"
  "step_$step"
  say "$step passed"
done
