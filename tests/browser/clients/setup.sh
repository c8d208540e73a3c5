#!/bin/sh
# Installs the Python clients into .venv beside this file, unless they are already there.
set -eu
cd "$(dirname "$0")"
cmp -s requirements.txt .venv/requirements.txt && exit 0
python3 -m venv .venv
.venv/bin/pip install --quiet --requirement requirements.txt
cp requirements.txt .venv/
