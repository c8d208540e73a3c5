apiVersion: apps/v1
kind: Deployment
metadata:
  name: stockade-api
spec:
  selector:
    matchLabels: { app: stockade, role: api }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app: stockade, role: api }
    spec:
      containers:
        - name: stockade
          args: [serve, --role, api]
          ports:
            - name: http
              containerPort: 8080
          # Goes on serving until the ingress has heard that this pod is leaving.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 1Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: stockade
spec:
  selector: { app: stockade, role: api }
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: stockade-api
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: stockade-api }
  minReplicas: 2
  # Each pod opens up to 10 connections, and PostgreSQL allows 100 by default.
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: stockade-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: stockade, role: api }
