# Scale it by `stockade pool advise`, not by CPU: a worker that is filling always uses all it has.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: stockade-worker
spec:
  replicas: 1
  selector:
    matchLabels: { app: stockade, role: worker }
  template:
    metadata:
      labels: { app: stockade, role: worker }
    spec:
      containers:
        - name: stockade
          args: [serve, --role, worker]
          # It starts one rendering thread for each core of the limit.
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { cpu: "2", memory: 1536Mi }
