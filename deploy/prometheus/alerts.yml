# For one deployment. Every node reports the same pool and library gauges, hence the `max`.
groups:
  - name: stockade
    rules:
      - alert: StockadeNodeDown
        expr: up{job="stockade"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."

      - alert: StockadeDependencyDown
        expr: stockade_dependency_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach its {{ $labels.dependency }}. Run `stockade doctor` there."

      - alert: StockadeRefusingVisitors
        expr: >
          sum(rate(stockade_http_responses_total{status=~"503|5xx", route!="other"}[5m]))
          / sum(rate(stockade_http_responses_total{route!="other"}[5m])) > 0.01
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests fail. See `stockade status`."

      - alert: StockadePoolMissing
        expr: sum by (pool) (rate(stockade_misses_total[5m])) > 0
        for: 6m
        labels: { severity: warning }
        annotations:
          summary: "Requests keep finding {{ $labels.pool }} empty. Run `stockade pool advise {{ $labels.pool }}`."

      - alert: StockadePoolDraining
        expr: max by (pool) (stockade_pool_empty_in_seconds) < 900
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Demand outruns the workers, and {{ $labels.pool }} will be empty in {{ $value | humanizeDuration }}."

      - alert: StockadePoolStalled
        expr: max by (pool) (stockade_pool_stalled) == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.pool }} cannot be filled. `stockade status` says why."

      - alert: StockadeNoWorker
        expr: max(stockade_workers) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No worker is running, so nothing is refilled, swept or rotated.

      - alert: StockadeJobPanicked
        expr: increase(stockade_job_panics_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "A job panicked on {{ $labels.instance }} and was restarted: {{ $labels.task }}. Read its log."

      - alert: StockadeSlowAnswers
        expr: >
          histogram_quantile(0.99, sum by (le) (
            rate(stockade_http_request_duration_seconds_bucket{route=~"answer|siteverify"}[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Answers and passes are slow to spend. Look at PostgreSQL's disk and its vacuuming.

      - alert: StockadeLibraryRunningOut
        expr: max(stockade_library_lasts_seconds) < 7 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The library lasts {{ $value | humanizeDuration }} at this traffic. Import more pictures."

      - alert: StockadeLibraryStarved
        expr: max(stockade_library_reused_pictures) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} pictures are in use past their limits, for want of a reserve. Import more."
