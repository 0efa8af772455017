# shellcheck shell=bash
# What the scripts in tools/ share. From a bash script there:
#
#   # shellcheck source=tools/setup/setup.sh
#   source "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/setup/setup.sh"
#   pcscf_install build lab
#   pcscf_build pcscfd pcscfctl
#   "$PCSCF_BIN/pcscfd" --version
#
# Progress goes to stderr. A function that fails ends the script.

PCSCF_ROOT=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.." && pwd)
PCSCF_BUILD=${PCSCF_BUILD:-$PCSCF_ROOT/build}
# Debian leaves these off an ordinary user's path; ethtool and modprobe are there.
export PATH=$PATH:/usr/sbin:/sbin

# shellcheck source=tools/setup/packages.sh
source "$PCSCF_ROOT/tools/setup/packages.sh"

pcscf_say() { printf '== %s\n' "$*" >&2; }

pcscf_die() {
  printf '%s: %s\n' "$(basename "$0")" "$*" >&2
  exit 1
}

# pcscf_install PURPOSE...: installs those of the purposes' packages that are missing.
pcscf_install() {
  local purpose names package installed missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    pcscf_say "This is not Debian, so nothing is installed. tools/setup/packages.sh lists what is needed."
    return
  fi
  installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n')
  for purpose in "$@"; do
    names=$(pcscf_packages "$purpose") || pcscf_die "tools/setup/packages.sh has no list called '$purpose'"
    for package in $names; do
      grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
  done
  ((${#missing[@]} > 0)) || return 0

  local by_hand="As root, run: apt-get update && apt-get install --no-install-recommends ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || pcscf_die "packages are missing and there is no sudo. $by_hand"
    as_root=(sudo)
  fi
  pcscf_say "Installing ${missing[*]}"
  "${as_root[@]}" "$PCSCF_ROOT/tools/setup/install-packages" "${missing[@]}" >&2 ||
    pcscf_die "could not install the missing packages (their names are Debian 12's). $by_hand"
}

# pcscf_configure [CMAKE_OPTION...]: makes or refreshes the build folder $PCSCF_BUILD, and exports PCSCF_BIN.
pcscf_configure() {
  local output
  PCSCF_BUILD=$(realpath --canonicalize-missing "$PCSCF_BUILD")
  export PCSCF_BIN=$PCSCF_BUILD/bin
  # CMake refuses a build folder that was moved or copied along with its sources.
  if [[ -f $PCSCF_BUILD/CMakeCache.txt ]] &&
    ! grep -qxF "CMAKE_CACHEFILE_DIR:INTERNAL=$PCSCF_BUILD" "$PCSCF_BUILD/CMakeCache.txt"; then
    set -- --fresh "$@"
  fi
  if ! output=$(cmake -S "$PCSCF_ROOT" -B "$PCSCF_BUILD" -G Ninja "$@" 2>&1); then
    printf '%s\n' "$output" >&2
    pcscf_die "CMake could not configure $PCSCF_BUILD"
  fi
}

# How many compilers to run at once: one for each CPU, as far as each has 1.5 GiB.
pcscf_jobs() {
  awk -v cpus="$(nproc)" '/^MemAvailable:/ { n = int($2 / 1572864); print (n < 1 ? 1 : n < cpus ? n : cpus) }' \
    /proc/meminfo
}

# pcscf_build [-DOPTION=VALUE...] [TARGET...]: builds the targets, or everything. Programs land in $PCSCF_BIN.
pcscf_build() {
  local options=()
  while [[ ${1:-} == -D* ]]; do
    options+=("$1")
    shift
  done
  pcscf_configure "${options[@]}"
  pcscf_say "Building in $PCSCF_BUILD"
  ninja -C "$PCSCF_BUILD" -j "$(pcscf_jobs)" "$@" >&2 || pcscf_die "the build failed"
}
