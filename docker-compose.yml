# The three secrets have no defaults. docs/reference/deployment.md shows how to put them in .env.
name: dozefleet

x-database: &database
  DATABASE_URL: postgresql://dozefleet:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/dozefleet

x-service: &service
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  # Every setting in .env reaches the services, except those that `environment` fixes.
  env_file: [.env]
  environment:
    <<: *database
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379
    DOZEFLEET_ADMIN_KEY: ${DOZEFLEET_ADMIN_KEY:?set it in .env}
    HOST: 0.0.0.0
    PORT: '8080'
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  healthcheck:
    test:
      [
        CMD,
        node,
        -e,
        "fetch('http://127.0.0.1:' + process.env.PORT + '/readyz').then((r) => process.exit(r.ok ? 0 : 1))",
      ]
    interval: 10s
    timeout: 5s
    start_period: 30s

services:
  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    # As under `dozefleet up`, compiling queries is off: they are too short to gain from it.
    command: [postgres, -c, max_connections=200, -c, shared_buffers=512MB, -c, max_wal_size=4GB, -c, jit=off]
    shm_size: 256mb
    environment:
      POSTGRES_USER: dozefleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # Over TCP, because the image's first start runs a temporary server that listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dozefleet]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    # An event is acknowledged once Redis has it, so Redis must neither lose it in a crash nor evict it.
    command:
      - redis-server
      - --appendonly
      - 'yes'
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      start_period: 30s

  migrate:
    build: .
    command: [migrate]
    environment: *database
    depends_on:
      postgres: { condition: service_healthy }

  # For `backup` and `restore`, as docs/reference/backup.md shows. `up` does not start it, and it waits for no migration.
  tools:
    build: .
    profiles: [tools]
    environment: *database
    depends_on:
      postgres: { condition: service_healthy }
    # A backup leaves through standard output, and holds secrets.
    logging: { driver: none }

  ingest:
    <<: *service
    command: [serve, ingest]
    ports: ['${INGEST_ADDRESS:-127.0.0.1:8081}:8080']

  # It publishes no port, so that `--scale controller=N` works.
  controller:
    <<: *service
    command: [serve, controller]

  api:
    <<: *service
    command: [serve, api]
    ports: ['${API_ADDRESS:-127.0.0.1:8080}:8080']

  # It runs with `--profile mqtt`, as a client of your own broker. docs/reference/mqtt.md has its settings.
  mqtt:
    profiles: [mqtt]
    build: .
    init: true
    restart: unless-stopped
    command: mqtt ${MQTT_OPTIONS:-}
    environment:
      DOZEFLEET_URL: http://api:8080
      DOZEFLEET_KEY: ${MQTT_KEY:-}
      DOZEFLEET_DATA_DIR: /data
      DOZEFLEET_MQTT_BROKER: ${DOZEFLEET_MQTT_BROKER:-}
      DOZEFLEET_MQTT_USERNAME: ${DOZEFLEET_MQTT_USERNAME:-}
      DOZEFLEET_MQTT_PASSWORD: ${DOZEFLEET_MQTT_PASSWORD:-}
      DOZEFLEET_MQTT_VIEWER_KEY: ${DOZEFLEET_MQTT_VIEWER_KEY:-}
    volumes: ['mqtt:/data']
    depends_on: [api]

volumes:
  mqtt:
  postgres:
  redis:
