{{/* The labels that select one role's pods. It takes a list of the root context and the role. */}}
{{- define "stockade.selector" -}}
app.kubernetes.io/name: stockade
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* Every pod's environment, as a mapping. A secret appears only as the path of its file. */}}
{{- define "stockade.environment" -}}
{{- $folder := "/run/secrets/stockade" -}}
STOCKADE_STORAGE__URL: {{ .Values.storage.url | quote }}
STOCKADE_HTTP__TRUSTED_PROXIES: {{ join "," .Values.trustedProxies | quote }}
STOCKADE_HTTP__CLIENT_IP_HEADER: {{ .Values.clientIpHeader | quote }}
STOCKADE_MASTER_KEY_FILE: {{ $folder }}/{{ .Values.secret.masterKey }}
STOCKADE_DATABASE__URL_FILE: {{ $folder }}/{{ .Values.secret.databaseUrl }}
{{- with .Values.secret.adminToken }}
STOCKADE_ADMIN__TOKEN_FILE: {{ $folder }}/{{ . }}
{{- end }}
{{- with .Values.secret.otherMasterKeys }}
STOCKADE_OTHER_MASTER_KEYS_FILE: {{ $folder }}/{{ . }}
{{- end }}
{{- range $name, $value := .Values.storage.options }}
STOCKADE_STORAGE__OPTIONS__{{ upper $name }}: {{ include "stockade.text" $value }}
{{- end }}
{{- range $name, $key := .Values.storage.secretOptions }}
STOCKADE_STORAGE__OPTION_FILES__{{ upper $name }}: {{ $folder }}/{{ $key }}
{{- end }}
{{- range $name, $value := .Values.env }}
{{ $name }}: {{ include "stockade.text" $value }}
{{- end }}
{{- end }}

{{/* A value as a quoted string. Helm would write a large number with an exponent. */}}
{{- define "stockade.text" -}}
{{ if kindIs "float64" . }}{{ int64 . | quote }}{{ else }}{{ quote . }}{{ end }}
{{- end }}
