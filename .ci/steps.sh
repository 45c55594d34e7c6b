# Shared by the scripts in this folder.

# Runs a command, and says which and after how many seconds.
step() {
    echo "== [${SECONDS}s] $*"
    "$@"
}

# Installs Debian's packages, unless the command that comes first exists already.
need() {
    local command=$1 as_root
    shift
    command -v "$command" >/dev/null && return
    echo "== installing $*"
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}
