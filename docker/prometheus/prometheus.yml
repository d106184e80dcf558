global:
  scrape_interval: 1s
  evaluation_interval: 1s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: plantsim
    static_configs:
      - targets: ["plantsim:8080"]
