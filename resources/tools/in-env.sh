#!/usr/bin/env bash
# Runs a command in the environment that install.sh made. Outside it, `import qgis` fails.
CONDA_PREFIX="$(cd "$(dirname "$0")/../.." && pwd)/.tools/env"
export CONDA_PREFIX PATH="$CONDA_PREFIX/bin:$PATH" PYTHONNOUSERSITE=1
for script in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do
    . "$script" >/dev/null
done
export PROJ_NETWORK=OFF
exec "$@"
