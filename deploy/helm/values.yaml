# docs/deploying.md shows how to make the image and the Secret, and the least that you must set.

image:
  repository: ""
  # Of an image built with `--target slim`. The default is the chart's version.
  tag: ""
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
