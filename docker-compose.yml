# Set POSTGRES_PASSWORD, REDIS_PASSWORD and QLR_ADMIN_KEY in the environment or in .env, then:
#   docker compose up --build --detach --scale worker=4
# The passwords go into URLs, so keep to letters and digits: `openssl rand -hex 24` makes one.

x-qlr: &qlr
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Time to finish the jobs in hand.
  stop_grace_period: 60s
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

x-settings: &settings
  DATABASE_URL: postgres://qlr:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres:5432/qlr
  REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379
  # Passed on only when set.
  QLR_OWNER_RIC:
  QLR_OWNER_ADDRESS:
  QLR_WEBHOOK_HOSTS:
  QLR_CORS_ORIGINS:

services:
  api:
    <<: *qlr
    command: serve --no-worker
    environment:
      <<: *settings
      QLR_ADMIN_KEY: ${QLR_ADMIN_KEY:?set QLR_ADMIN_KEY}
    # Loopback only. To serve other machines, put a TLS proxy in front.
    ports: ["127.0.0.1:${QLR_PORT:-8080}:8080"]

  worker:
    <<: *qlr
    command: worker
    environment: *settings
    # A worker serves no HTTP.
    healthcheck: { disable: true }
    deploy: { replicas: 2 }

  postgres:
    image: postgres:18
    restart: unless-stopped
    # Room for a batch's COPY, and no statements or rows in the log.
    command: >-
      postgres -c max_connections=200 -c max_wal_size=2GB -c wal_buffers=16MB -c jit=off
      -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: qlr
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C
    shm_size: 256mb
    stop_grace_period: 60s
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      # Over TCP, because the image's first-time setup answers on its socket alone.
      test: pg_isready --host 127.0.0.1 --username qlr
      interval: 5s
      retries: 24

  redis:
    image: redis:7
    restart: unless-stopped
    # BullMQ breaks if Redis evicts a key.
    command: >-
      redis-server --maxmemory-policy noeviction --appendonly yes --appendfsync everysec
      --requirepass ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    volumes: ["redis:/data"]
    healthcheck:
      test: redis-cli ping | grep -q PONG
      interval: 5s
      retries: 24

volumes:
  postgres:
  redis:
