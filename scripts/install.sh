# Shared by the set-up scripts: where downloads are kept, and how to install a system package.
# shellcheck shell=bash

cache="${FAIRWEAVE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/fairweave}"

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Takes the package's name on Debian, Fedora and Arch.
install_package() {
  echo "Installing $1" >&2
  if command -v apt-get >/dev/null; then
    # Two tests may need packages at the same moment, and apt does not wait for itself.
    mkdir -p "$cache"
    (
      flock 9
      as_root apt-get update -qq && as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$1"
    ) >&2 9>"$cache/apt.lock"
  elif command -v dnf >/dev/null; then
    as_root dnf install -y "$2" >&2
  elif command -v pacman >/dev/null; then
    as_root pacman -S --noconfirm --needed "$3" >&2
  else
    echo "Install $1 with this system's package manager, then run this again." >&2
    return 1
  fi
}

# Sets node_modules to a folder that holds these npm packages.
install_node_packages() {
  local tools
  tools="$cache/node-$(echo "$@" | cksum | cut -d' ' -f1)"
  node_modules="$tools/node_modules"
  if [ ! -f "$tools/complete" ]; then
    command -v npm >/dev/null || install_package npm npm npm
    npm install --silent --no-audit --no-fund --prefix "$tools" "$@" >&2
    touch "$tools/complete"
  fi
}

# Takes a folder of the cache and a package of conda-forge. Fails if there is no micromamba or conda.
install_from_conda() {
  local conda
  conda=$(command -v micromamba || command -v mamba || command -v conda) || return 1
  mkdir -p "$cache"
  (
    flock 9 2>/dev/null || true # Two tests may need it at the same moment.
    compgen -G "$1/conda-meta/${2%%=*}-*.json" >/dev/null && exit
    echo "Installing conda-forge's ${2%%=*} into $1" >&2
    "$conda" create -y -q -p "$1" --override-channels -c conda-forge "$2" >&2
  ) 9>"$cache/conda.lock"
}
