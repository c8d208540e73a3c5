# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - name: a healthy service with one stray miss is quiet
    interval: 1m
    input_series:
      - { series: 'up{job="stockade"}', values: 1x70 }
      - { series: 'stockade_dependency_up{dependency="database"}', values: 1x70 }
      - { series: 'stockade_http_responses_total{route="challenge",status="2xx"}', values: 0+1000x70 }
      - { series: 'stockade_http_responses_total{route="challenge",status="503"}', values: 0x60 1x9 }
      - { series: 'stockade_misses_total{pool="flip"}', values: 0x60 1x9 }
      - { series: 'stockade_pool_empty_in_seconds{pool="flip"}', values: 9000x70 }
      - { series: 'stockade_pool_stalled{pool="flip"}', values: 0x70 }
      - { series: stockade_workers, values: 1x70 }
      - { series: 'stockade_job_panics_total{task="sweeping"}', values: 0x70 }
      - { series: stockade_library_lasts_seconds, values: 9000000x70 }
      - { series: stockade_library_reused_pictures, values: 0x70 }
    promql_expr_test:
      - { expr: 'max_over_time(ALERTS{alertstate="firing"}[70m])', eval_time: 70m, exp_samples: [] }

  - name: all eleven alerts fire when everything is wrong
    interval: 1m
    input_series:
      - { series: 'up{job="stockade"}', values: 0x70 }
      - { series: 'stockade_dependency_up{dependency="database"}', values: 0x70 }
      - { series: 'stockade_http_responses_total{route="challenge",status="2xx"}', values: 0+1000x70 }
      - { series: 'stockade_http_responses_total{route="challenge",status="503"}', values: 0+20x70 }
      - { series: 'stockade_misses_total{pool="flip"}', values: 0+20x70 }
      - { series: 'stockade_pool_empty_in_seconds{pool="flip"}', values: 60x70 }
      - { series: 'stockade_pool_stalled{pool="flip"}', values: 1x70 }
      - { series: stockade_workers, values: 0x70 }
      - { series: 'stockade_job_panics_total{task="sweeping"}', values: 0x60 1x9 }
      - { series: 'stockade_http_request_duration_seconds_bucket{route="answer",le="0.25"}', values: 0+90x70 }
      - { series: 'stockade_http_request_duration_seconds_bucket{route="answer",le="1"}', values: 0+100x70 }
      - { series: 'stockade_http_request_duration_seconds_bucket{route="answer",le="+Inf"}', values: 0+100x70 }
      - { series: stockade_library_lasts_seconds, values: 86400x70 }
      - { series: stockade_library_reused_pictures, values: 3x70 }
    promql_expr_test:
      - { expr: 'count(ALERTS{alertstate="firing"})', eval_time: 70m, exp_samples: [{ labels: "{}", value: 11 }] }
