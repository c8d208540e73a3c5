# shellcheck shell=sh
# Sourced from the project's root: installs the bots' packages, and names their interpreter.
# shellcheck source=scripts/packages.sh
. scripts/packages.sh

need_postgresql
need_python_packages bench/bots/requirements.txt target/tools/bots
# shellcheck disable=SC2034 # The scripts that source this one use it.
python=target/tools/bots/bin/python
export PYTHONPATH=bench PYTHONDONTWRITEBYTECODE=1
export HF_HUB_DISABLE_PROGRESS_BARS=1 HF_HUB_DISABLE_TELEMETRY=1 TRANSFORMERS_VERBOSITY=error
