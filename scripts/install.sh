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
