apiVersion: v2
name: stockade
description: A self-hosted CAPTCHA service, with API nodes and workers that scale apart
type: application
version: 0.2.0
appVersion: "0.2.0"
kubeVersion: ">=1.25.0-0"
