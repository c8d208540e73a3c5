"""Lints and renders the chart with Helm's own library, and checks it against Kubernetes' schemas.

Reads the values as JSON on standard input, and writes the resources as JSON. It contacts no cluster.
"""

import json
import sys
from pathlib import Path

import helm_python
import kubernetes_validate
import yaml

CHART = Path(__file__).parents[2] / "deploy" / "helm"
# The oldest that the chart accepts, and the newest that has a schema.
KUBERNETES_VERSIONS = ["1.25", "1.37"]


def main() -> None:
    values = json.load(sys.stdin)
    report = helm_python.lint(CHART, values, strict=True, kube_version="v1.25.0")
    if report.get("errors"):
        sys.exit("\n".join(report["errors"]))
    with helm_python.Chart.load(CHART) as chart:
        files = chart.render(values, name="stockade", namespace="captcha")
    documents = (one for text in files.values() for one in yaml.safe_load_all(text))
    resources = [document for document in documents if document]
    for resource in resources:
        for version in KUBERNETES_VERSIONS:
            kubernetes_validate.validate(resource, version, strict=True)
    json.dump(resources, sys.stdout)


if __name__ == "__main__":
    main()
