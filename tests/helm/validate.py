"""Checks a file of Kubernetes resources against their schemas, and prints them as JSON.

Usage: validate.py FILE. It contacts no cluster.
"""

import json
import sys
from pathlib import Path

import kubernetes_validate
import yaml

# The oldest that the chart accepts, and the newest that has a schema.
KUBERNETES_VERSIONS = ["1.25", "1.37"]


def main() -> None:
    documents = yaml.safe_load_all(Path(sys.argv[1]).read_text())
    resources = [document for document in documents if document]
    for resource in resources:
        for version in KUBERNETES_VERSIONS:
            kubernetes_validate.validate(resource, version, strict=True)
    json.dump(resources, sys.stdout)


if __name__ == "__main__":
    main()
