{{- range $role := list "api" "worker" }}
{{- $values := get $.Values $role }}
{{- $selector := include "stockade.selector" (list $ $role) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $.Release.Name }}-{{ $role }}
  labels: {{- $selector | nindent 4 }}
spec:
  {{- if not (dig "autoscaling" "enabled" false $values) }}
  replicas: {{ $values.replicas }}
  {{- end }}
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: {{- merge (fromYaml $selector) $values.podLabels | toYaml | nindent 8 }}
      {{- $scraping := dict "prometheus.io/scrape" "true" "prometheus.io/port" "8081" }}
      annotations: {{- mergeOverwrite $scraping $values.podAnnotations | toYaml | nindent 8 }}
    spec:
      {{- with $.Values.serviceAccountName }}
      serviceAccountName: {{ . | quote }}
      {{- end }}
      automountServiceAccountToken: false
      # A service named stockade would add STOCKADE_PORT and others, which are not settings.
      enableServiceLinks: false
      imagePullSecrets: {{ toJson $.Values.image.pullSecrets }}
      nodeSelector: {{ toJson $values.nodeSelector }}
      tolerations: {{ toJson $values.tolerations }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- $selector | nindent 14 }}
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      volumes:
        - name: secrets
          secret:
            secretName: {{ $.Values.secret.name | quote }}
            # Octal 440: the pod's group may read the files.
            defaultMode: 288
      containers:
        - name: stockade
          image: {{ printf "%s:%s" $.Values.image.repository (default $.Chart.AppVersion $.Values.image.tag) | quote }}
          args: [serve, --role, {{ $role }}]
          env:
            {{- range $name, $value := include "stockade.environment" $ | fromYaml }}
            - { name: {{ quote $name }}, value: {{ quote $value }} }
            {{- end }}
          volumeMounts:
            - { name: secrets, mountPath: /run/secrets/stockade, readOnly: true }
          ports:
            - { name: admin, containerPort: 8081 }
            {{- if eq $role "api" }}
            - { name: http, containerPort: 8080 }
          # Goes on serving until the ingress has heard that this pod is leaving.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
            {{- end }}
          # An upgrade's migration may wait up to ten minutes for a backup to end.
          startupProbe:
            httpGet: { path: /healthz, port: admin }
            periodSeconds: 2
            failureThreshold: 330
          livenessProbe:
            httpGet: { path: /healthz, port: admin }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: admin }
            periodSeconds: 2
            timeoutSeconds: 2
          resources: {{ toJson $values.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $.Release.Name }}-{{ $role }}
spec:
  maxUnavailable: {{ toJson $values.maxUnavailable }}
  selector:
    matchLabels: {{- $selector | nindent 6 }}
{{- end }}
