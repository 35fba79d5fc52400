# Two servers on one ledger in PostgreSQL, behind a proxy. From this folder:
#
#   export POSTGRES_PASSWORD=... FAIRWEAVE_BASE_URL=http://localhost:8080
#   docker compose up --detach
#   docker compose exec one fairweave token create ada --role admin
name: fairweave

x-server: &server
  build:
    context: ..
    dockerfile: deploy/Containerfile
  environment:
    FAIRWEAVE_LEDGER: postgres://fairweave@database/fairweave
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    FAIRWEAVE_BASE_URL: ${FAIRWEAVE_BASE_URL:?set the public address}
  depends_on:
    database:
      condition: service_healthy
  restart: unless-stopped
  # It collects the graph store's process, should that outlive a command.
  init: true
  stop_grace_period: 90s

services:
  database:
    image: postgres:15
    environment:
      POSTGRES_USER: fairweave
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, fairweave]
      interval: 2s
      retries: 30
    restart: unless-stopped
    volumes: [ledger:/var/lib/postgresql/data]

  # Each server's volume holds only its projections.
  one:
    <<: *server
    volumes: [one:/data]
  two:
    <<: *server
    volumes: [two:/data]

  proxy:
    image: haproxy:2.8
    depends_on: [one, two]
    ports: ["8080:8080"]
    restart: unless-stopped
    volumes: [./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro]

volumes:
  ledger:
  one:
  two:
