# From the repository's root:  docker compose --file docker/compose.yaml up --build
name: plantsim

services:
  plantsim:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command:
      - serve
      - ${SCENARIO:-intake-station}
      - --host=0.0.0.0
      - --allow-host=plantsim  # the name by which Prometheus scrapes it
      - --broker=mqtt://mosquitto:1883
    environment:
      - PLANTSIM_INSTRUCTOR_TOKEN
      - PLANTSIM_OPERATOR_TOKEN
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["plantsim:/home/plantsim"]
    depends_on: [mosquitto]
    restart: on-failure:5

  mosquitto:
    image: eclipse-mosquitto:2.0
    ports: ["127.0.0.1:1883:1883"]
    volumes: ["./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro"]

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  grafana:
    image: grafana/grafana:11.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_MIN_REFRESH_INTERVAL: 1s
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/grafana/dashboards/intake-station.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/var/lib/grafana/dashboards:ro
    depends_on: [prometheus]

volumes:
  plantsim:
  prometheus:
