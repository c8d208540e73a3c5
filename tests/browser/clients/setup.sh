#!/bin/sh
# Installs the Python clients into .venv beside this file.
set -eu
cd "$(dirname "$0")/../../.."
# shellcheck source=scripts/packages.sh
. scripts/packages.sh

need_python_packages tests/browser/clients/requirements.txt tests/browser/clients/.venv
