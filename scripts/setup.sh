#!/bin/sh
# Installs what is missing for each named group: build, test, engines, wheel, python, lint, bench or arm.
# It uses apt where it can; elsewhere it names what is needed, and points to environment.yml.
set -eu
cd "$(dirname "$0")/.."

# Each line is a Debian package, and a command that succeeds if its content is there.
needs() {
    case $1 in
    build) cat <<'END' ;;
build-essential c++ --version
cmake cmake --version
pkg-config pkg-config --version
zlib1g-dev pkg-config zlib
libisal-dev pkg-config libisal
libzstd-dev pkg-config libzstd
liblzma-dev pkg-config liblzma
libbz2-dev header bzlib.h
libarchive-dev pkg-config libarchive
libexpat1-dev pkg-config expat
libjansson-dev pkg-config jansson
libutf8proc-dev pkg-config libutf8proc
libxxhash-dev header xxhash.h
END
    test) cat <<'END' ;;
libcmocka-dev pkg-config cmocka
python3 python3 --version
git git --version
curl curl --version
zstd zstd --version
graphviz dot -V
locales test -f /usr/share/i18n/locales/tr_TR
END
    engines) cat <<'END' ;;
libopenmpi-dev mpicc --version
openmpi-bin mpirun --version
default-jre-headless java -version
python3-venv python3 -m ensurepip --version
END
    wheel | python) cat <<'END' ;;
python3-dev python_header
python3-venv python3 -m ensurepip --version
END
    lint) cat <<'END' ;;
python3-dev python_header
clang clang --version
clang-format clang-format --version
clang-tidy clang-tidy --version
libclang-rt-dev clang_links -fsanitize=address
libomp-dev clang_links -fopenmp
python3-venv python3 -m ensurepip --version
END
    bench) cat <<'END' ;;
hyperfine hyperfine --version
time env time --version
python3-venv python3 -m ensurepip --version
END
    arm) cat <<'END' ;;
gcc-aarch64-linux-gnu aarch64-linux-gnu-gcc --version
libc6-dev-arm64-cross test -f /usr/aarch64-linux-gnu/include/stdio.h
zlib1g-dev:arm64 test -f /usr/lib/aarch64-linux-gnu/libz.so
qemu-user qemu-aarch64 --version
END
    *) echo "setup.sh: there is no group $1" >&2; exit 2 ;;
    esac
}

header() { echo "#include <$1>" | cc ${CONDA_PREFIX:+"-I$CONDA_PREFIX/include"} -E -; }
python_header() { test -f "$(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h"; }
clang_links() { echo 'int main(void) { return 0; }' | clang "$1" -x c - -o /dev/null; }

# A new machine often updates itself first, and apt's own option to wait does not cover all of its locks.
apt_get() {
    for _ in $(seq 200); do
        said=$($sudo env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" 2>&1) && return
        case $said in *"Could not get lock"*) ;; *) break ;; esac
        [ "${waited-}" ] || echo "Waiting for another apt to finish"
        waited=yes
        sleep 3
    done
    echo "$said" >&2
    exit 1
}

missing=$(for group in "$@"; do needs "$group"; done | while read -r package probe; do
    $probe </dev/null >/dev/null 2>&1 || printf '%s ' "$package"
done)
sudo=$([ "$(id -u)" = 0 ] || echo sudo)
if [ -n "$missing" ] && ! { command -v apt-get >/dev/null && $sudo true 2>/dev/null; }; then
    echo "These are missing, by Debian's names, and cannot be installed without apt and root: $missing" >&2
    echo "conda-forge has all that the build needs: conda env create --file environment.yml && conda activate swarmrank" >&2
    # The rest serve only some formats, or some tests.
    case " $missing" in *" build-essential "* | *" cmake "* | *" pkg-config "* | *" zlib1g-dev "* | *" libxxhash-dev "*) exit 1 ;; esac
elif [ -n "$missing" ]; then
    echo "Installing $missing"
    case $missing in *:arm64*) $sudo dpkg --add-architecture arm64 ;; esac
    apt_get update
    # shellcheck disable=SC2086
    apt_get install -y --no-install-recommends $missing
fi

for group in "$@"; do
    list=scripts/requirements-$group.txt
    if [ -f "$list" ] && ! cmp -s "$list" ".venv/$group.installed"; then
        [ -x .venv/bin/pip ] || python3 -m venv .venv
        .venv/bin/pip install --quiet --disable-pip-version-check --requirement "$list"
        cp "$list" ".venv/$group.installed"
    fi
done
