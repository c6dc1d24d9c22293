# Sourced by each stage of CI.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=${SUPPLE_JOBS:-$(getconf _NPROCESSORS_ONLN)}
source "$root/cmake/packages.sh"

# What any of our files needs in order to compile, given the Debian packages.
flags=(-std=c++20 -fopenmp -Iinclude -isystem /usr/include/eigen3)

clang_packages=(clang-16 libomp-16-dev libclang-rt-16-dev)

# choose_files PATTERN [PATH...]: goes to the root, and sets `files` to the project's files that match PATTERN, under
# the given paths if there are any. The largest come first, so that parallel jobs end together.
choose_files() {
  local pattern=$1 paths=() path
  for path in "${@:2}"; do
    paths+=("$(realpath -e --relative-to="$root" "$path")")
  done
  ((${#paths[@]} > 0)) || paths=(include tests examples benchmarks)
  cd "$root"
  mapfile -t files < <(find "${paths[@]}" -type f -printf '%s %p\n' | sort -rn | cut -d' ' -f2- | grep -E "$pattern")
}

# inputs FILE [FLAG...]: prints a file's name and those of the files of ours that it includes.
inputs() {
  g++ -Iinclude -Itests -Iexamples -Ibenchmarks -nostdinc -w -MM -MG "${@:2}" -x c++ "$1" | tr -s ' \\' '\n' |
    grep -E '\.[chi]pp$' | xargs realpath -qe --relative-to=. || true
}

# join OUTPUT SOURCE...: writes one unit that includes them all.
join() {
  cmake "-DOUTPUT=$1" "-DSOURCES=$(IFS=';' && echo "${*:2}")" -P "$root/.ci/join.cmake"
}

# for_each FUNCTION ITEM...: calls the function on each item, `jobs` at a time. Fails at the end if any call failed.
for_each() {
  (($# > 1)) || return 0
  printf '%s\0' "${@:2}" |
    xargs -0 -n 1 -P "$jobs" bash -c "set -euo pipefail; $(declare -p flags; declare -f); $1 \"\$0\""
}
