# docker compose up --build --scale worker=3
x-sojourn: &sojourn
  build: .
  init: true
  restart: unless-stopped
  environment:
    SOJOURN_REDIS_URL: redis://redis:6379/0
    # The API listens on every address of its container, so it must be told to check Host.
    SOJOURN_ALLOWED_HOSTS: api
    # Taken from the shell, if it is set there.
    SOJOURN_API_KEYS:
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 15

  api:
    <<: *sojourn
    command: [sojourn, api]
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *sojourn
    command: [sojourn, worker, --workers, "2"]
    # The image's check calls the API, which a worker does not run. /readyz covers the workers.
    healthcheck:
      disable: true

volumes:
  jobs:
