global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: stockade
    static_configs:
      # The admin listener of every API node and every worker.
      - targets: ["127.0.0.1:8081"]
