# What the scripts here share. They read it from the top of the checkout.

OLDEST_RUST=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
CACHE="${XDG_CACHE_HOME:-$HOME/.cache}/ranz"

# Installs those of the Debian packages that are missing. Other systems must have them already.
install_packages() {
  local package missing=() sudo=
  command -v apt-get >/dev/null || return 0
  for package; do
    dpkg -s "$package" >/dev/null 2>&1 || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ] && return
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq
  $sudo apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Has rustup install the oldest Rust that ranz supports, with the standard library for a target.
rustup_oldest() {
  timeout 180 rustup toolchain install "$OLDEST_RUST" --no-self-update --profile minimal -c clippy --target "$1" >&2
}

# Prints the folder in which rustup has put it.
rustup_folder() {
  dirname "$(rustup which --toolchain "$OLDEST_RUST" cargo)"
}

# Runs a command, and says what it cost.
step() {
  local TIMEFORMAT="--- %0R s, CPU %0U+%0S s: $*"
  echo "+++ $*" >&2
  time "$@"
}
