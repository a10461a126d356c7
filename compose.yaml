# Untried: written where no container engine was at hand. Put a proxy with TLS in front of port 8000.
x-rueda: &rueda
  build: .
  restart: unless-stopped
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
  volumes: ["shared:/shared"]
  environment:
    DATABASE_URL: postgres://rueda_server:${RUEDA_DATABASE_PASSWORD:?}@postgres/rueda
    BROKER_URL: redis://redis
    RUEDA_SECRET_KEY: ${RUEDA_SECRET_KEY:?}
    RUEDA_URL: ${RUEDA_URL:?}
    RUEDA_BEHIND_PROXY: "1"

services:
  web:
    <<: *rueda
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      start_period: 2m
  worker:
    <<: *rueda
    command: serve --only worker
  documents:
    <<: *rueda
    command: serve --only documents
    deploy: { replicas: 2 }
  beat:
    <<: *rueda
    command: serve --only beat
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment: { POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?}" }
    configs: [{ source: role, target: /docker-entrypoint-initdb.d/role.sql }]
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck: { test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "postgres"], interval: 5s }
  redis:
    image: redis:7
    restart: unless-stopped

volumes: { postgres: {}, shared: {} }

configs:
  role:
    content: |
      CREATE ROLE rueda_server LOGIN PASSWORD '${RUEDA_DATABASE_PASSWORD:?}';
      CREATE DATABASE rueda OWNER rueda_server ENCODING 'UTF8' TEMPLATE template0;
