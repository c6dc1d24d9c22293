# Sourced by the scripts: installs Debian and Ubuntu packages.

library_packages=(g++ cmake ninja-build libeigen3-dev libxtensor-dev libxsimd-dev libnanoflann-dev nlohmann-json3-dev
  libspectra-dev libtinygltf-dev zlib1g-dev liblzma-dev libdraco-dev libmeshoptimizer-dev)

example_packages=(libcli11-dev libcpp-httplib-dev pkgconf)

# Takes a lock on the file $1 until the calling subshell ends.
lock() {
  if command -v flock >/dev/null; then
    exec 9<"$1"
    flock 9
  fi
}

# Prints those of the given packages that are not installed.
missing_packages() {
  local installed package
  installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package; do
    grep -qxF "installed $package" <<<"$installed" || echo "$package"
  done
}

# Installs what is missing. Failing that it only says so, because CMake can still fetch the libraries.
install_packages() (
  exec >&2 </dev/null
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    if ! command -v cmake >/dev/null || ! command -v "${CXX:-c++}" >/dev/null; then
      echo "Install a C++20 compiler and CMake 3.21 or later. CMake fetches the libraries that it does not find;" \
        "on Debian the packages are: $*"
      exit 1
    fi
    exit 0
  fi
  [[ -z ${SUPPLE_NO_INSTALL:-} && -n $(missing_packages "$@") ]] || exit 0

  lock "$(command -v apt-get)"
  local missing available=() package apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
  missing=$(missing_packages "$@" | xargs)
  [[ -n $missing ]] || exit 0
  ((EUID == 0)) || apt=(sudo "${apt[@]}")

  echo "Installing $missing"
  "${apt[@]}" update || true
  for package in $missing; do
    if [[ $(LC_ALL=C apt-cache policy "$package") =~ Candidate:\ [0-9] ]]; then
      available+=("$package")
    else
      echo "This system offers no $package; going on without it."
    fi
  done
  if ((${#available[@]} > 0)) && ! "${apt[@]}" install -y --no-install-recommends "${available[@]}"; then
    echo "Could not install them. As root, run: apt-get install ${available[*]}"
    command -v cmake >/dev/null
  fi
)
