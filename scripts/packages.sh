# shellcheck shell=sh
# Sourced by the other scripts: installs what is missing, with the system's package manager.

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "error: run this as root first: $*" >&2
        return 1
    fi
}

update_lists() {
    [ -n "${lists_updated:-}" ] || as_root apt-get update -qq >&2
    lists_updated=yes
}

# Installs those of the Debian packages named that are not installed yet.
need_debian() {
    missing=
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "note: this is not Debian or Ubuntu, so install your system's equivalents of:$missing" >&2
        return 0
    fi
    echo "Installing$missing" >&2
    update_lists
    # shellcheck disable=SC2086 # One word for each package.
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >&2
}

# Puts a program on PATH from the first of the Debian packages named that has it. The package is
# only unpacked, under target/, since installing it would start a server on a public port.
need_program() {
    program=$1
    shift
    tools=$PWD/target/tools
    case $PATH in *"$tools"*) ;; *) export PATH="$PATH:/usr/sbin:$tools/usr/bin:$tools/usr/sbin" ;; esac
    for package in "$@"; do
        ! command -v "$program" >/dev/null || return 0
        command -v apt-get >/dev/null || break
        mkdir -p "$tools"
        apt-cache show "$package" >/dev/null 2>&1 || update_lists
        (cd "$tools" && apt-get download -qq "$package" 2>/dev/null && dpkg-deb -x "$package"_*.deb . && rm "$package"_*.deb) || true
    done
    command -v "$program" >/dev/null && return 0
    echo "error: install $program and put it on PATH" >&2
    return 1
}

# For a program that Debian lacks. One that is not on PATH comes from conda-forge, under target/.
need_conda_program() {
    program=$1 package=$2
    prefix=$PWD/target/tools/conda/$package
    ! command -v "$program" >/dev/null || return 0
    if [ ! -x "$prefix/bin/$program" ]; then
        if ! command -v micromamba >/dev/null; then
            echo "error: put $program on PATH, or install micromamba so that this script can fetch it" >&2
            return 1
        fi
        echo "Installing $package" >&2
        micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$package" >&2
    fi
    export PATH="$PATH:$prefix/bin"
}

has_postgresql() {
    for initdb in "$(command -v initdb)" /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb \
        /usr/libexec/postgresql*/initdb /opt/homebrew/opt/postgresql*/bin/initdb /usr/local/opt/postgresql*/bin/initdb; do
        [ ! -x "$initdb" ] || return 0
    done
    return 1
}

need_postgresql() {
    if has_postgresql; then
        return 0
    elif command -v apt-get >/dev/null; then
        need_debian postgresql
    elif command -v dnf >/dev/null; then
        as_root dnf install -y postgresql-server >&2
    elif command -v pacman >/dev/null; then
        as_root pacman -S --noconfirm postgresql >&2
    elif command -v apk >/dev/null; then
        as_root apk add postgresql >&2
    elif command -v brew >/dev/null; then
        brew install postgresql@17 >&2
    else
        echo "error: install PostgreSQL's server programs, or set STOCKADE_DATABASE__URL" >&2
        return 1
    fi
}

need_rust() {
    command -v cargo >/dev/null && return 0
    echo "error: cargo was not found; install Rust from https://rustup.rs" >&2
    return 1
}

# Installs a requirements file into a virtual environment of its own, unless it is already there.
need_python_packages() {
    requirements=$1 environment=$2
    cmp -s "$requirements" "$environment/requirements.txt" && return 0
    need_debian python3-venv
    python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet --disable-pip-version-check --requirement "$requirements"
    cp "$requirements" "$environment/requirements.txt"
}

# The same for a folder with a package.json and its lock file. No package's install script is run.
need_node_packages() {
    source=$1 folder=$2
    cmp -s "$source/package-lock.json" "$folder/installed.json" && return 0
    mkdir -p "$folder"
    cp "$source/package.json" "$source/package-lock.json" "$folder"
    npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel error
    cp "$source/package-lock.json" "$folder/installed.json"
}
