#!/usr/bin/env bash
# Installs QGIS and the development tools from conda-forge and PyPI into .tools/.
set -euo pipefail
cd "$(dirname "$0")/../.."
mkdir -p .tools
export MAMBA_ROOT_PREFIX="$PWD/.tools/cache"

# Debian packages no micromamba, but the conda project's own py-rattler can fetch it.
fetch_micromamba() {
    if python3 -m venv .tools/boot >/dev/null 2>&1; then
        pip=(.tools/boot/bin/python -m pip)
    elif python3 -m pip --version >/dev/null 2>&1; then
        pip=(python3 -m pip)
    else
        # Debian without python3-venv: pip runs from its wheel, and unpacking needs no root.
        (cd .tools && apt-get download python3-pip-whl && dpkg -x python3-pip-whl_*.deb pip)
        pip=(python3 "$(echo .tools/pip/usr/share/python-wheels/pip-*.whl)/pip")
    fi
    "${pip[@]}" install --quiet --upgrade --target .tools/rattler py-rattler==0.30.0
    RATTLER_CACHE_DIR="$MAMBA_ROOT_PREFIX/rattler" PYTHONPATH=.tools/rattler \
        python3 resources/tools/fetch_micromamba.py .tools/mamba
}

micromamba=$(command -v micromamba || echo .tools/mamba/bin/micromamba)
[ -x "$micromamba" ] || fetch_micromamba

echo "Installing QGIS into .tools/env. This takes a few minutes and about 4 GB, once."
[ -f .tools/env/conda-meta/history ] && action=install || action=create
"$micromamba" "$action" --quiet --yes --prefix "$PWD/.tools/env" \
    --override-channels --channel conda-forge --file resources/tools/conda-pins.txt
bash resources/tools/in-env.sh python -m pip install --quiet --root-user-action=ignore \
    --requirement resources/tools/pip-pins.txt
