# Push the `slim` image, and put the secrets in a Secret, which the pods read as files:
#   kubectl create secret generic stockade \
#     --from-literal=master-key=$(openssl rand -hex 32) \
#     --from-literal=database-url='postgres://stockade:PASSWORD@HOST/stockade?sslmode=verify-full' \
#     --from-literal=s3-key-id=… --from-literal=s3-secret=…
#   helm install stockade deploy/helm -f my-values.yaml
# with at least this in my-values.yaml:
#   image: { repository: registry.example.com/stockade }
#   trustedProxies: [10.0.0.0/8]
#   storage:
#     url: s3://my-bucket/stockade
#     options: { aws_region: us-east-1 }
#     secretOptions: { aws_access_key_id: s3-key-id, aws_secret_access_key: s3-secret }
# Point an ingress at the `stockade` service. The dashboard: kubectl port-forward deploy/stockade-api 8081

image:
  repository: ""
  tag: slim
  pullSecrets: []

# Every key of this Secret is a file in /run/secrets/stockade, so it can also hold a certificate
# that the database's URL names. Pods read the files when they start.
secret:
  name: stockade
  # Which of its keys hold what. The last two are optional.
  masterKey: master-key
  databaseUrl: database-url
  adminToken: ""
  otherMasterKeys: ""

storage:
  # s3://, gs:// or az://. docs/storage.md has the options.
  url: ""
  options: {}
  # Options whose values are in the Secret, each with its key there.
  secretOptions: {}

# The networks of your ingress. Without them all visitors share one allowance.
trustedProxies: []
clientIpHeader: x-forwarded-for

# More environment variables for every pod, such as STOCKADE_LIFETIMES__PASS.
env:
  STOCKADE_LOG__FORMAT: json

# An existing service account, for a cloud's workload identity.
serviceAccountName: ""

api:
  # Used when autoscaling is off.
  replicas: 2
  autoscaling:
    enabled: true
    minReplicas: 2
    # Each pod opens up to 10 connections, and PostgreSQL allows 100 by default.
    maxReplicas: 6
    cpuPercent: 70
  maxUnavailable: 1
  resources:
    requests: { cpu: 500m, memory: 256Mi }
    limits: { memory: 1Gi }
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []

worker:
  # Choose this with `stockade pool advise`, not by CPU: a worker that is filling uses all it has.
  replicas: 1
  maxUnavailable: 1
  # A worker starts one rendering thread for each core of the limit.
  resources:
    requests: { cpu: "1", memory: 512Mi }
    limits: { cpu: "2", memory: 1536Mi }
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
