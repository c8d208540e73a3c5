# Push the `slim` image and name it below, set the bucket and your ingress's network, and then:
#   kubectl create secret generic stockade \
#     --from-literal=STOCKADE_MASTER_KEY=$(openssl rand -hex 32) \
#     --from-literal=STOCKADE_DATABASE__URL=postgres://stockade:PASSWORD@HOST/stockade \
#     --from-literal=AWS_ACCESS_KEY_ID=… --from-literal=AWS_SECRET_ACCESS_KEY=…
#   kubectl apply -k deploy/kubernetes
# Point an ingress at the `stockade` service. The dashboard: kubectl port-forward deploy/stockade-api 8081
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - api.yaml
  - worker.yaml
patches:
  - path: pod.yaml
    target:
      kind: Deployment
images:
  - name: stockade
    newName: registry.example.com/stockade
    newTag: slim
configMapGenerator:
  - name: stockade
    literals:
      - STOCKADE_STORAGE__URL=s3://my-bucket/stockade
      - STOCKADE_HTTP__TRUSTED_PROXIES=10.0.0.0/8
      - STOCKADE_LOG__FORMAT=json
      - AWS_REGION=us-east-1
