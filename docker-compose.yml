# Settings go in a file named .env beside this one. See docs/how-to/running.md.
x-sondeval: &sondeval
  build: .
  restart: unless-stopped
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgres://sondeval:${POSTGRES_PASSWORD:?set it in .env}@database/sondeval
    CELERY_BROKER_URL: redis://broker:6379/0
    SONDEVAL_PROXIES: ${SONDEVAL_PROXIES:-1} # the port is open to this machine alone
    SONDEVAL_SECRET_KEY: ${SONDEVAL_SECRET_KEY:?set it in .env}
  volumes:
    - files:/data
  depends_on:
    migrate: { condition: service_completed_successfully }
    broker: { condition: service_healthy }

x-checks: &checks
  interval: 60s
  timeout: 30s
  start_period: 60s

services:
  migrate:
    <<: *sondeval
    command: sondeval manage migrate --no-input
    restart: "no"
    depends_on:
      database: { condition: service_healthy }
  web:
    <<: *sondeval
    command: gunicorn --config python:config.web
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *checks
      test: python -c "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"
  fresh-worker:
    <<: *sondeval
    command: celery --app config --quiet worker --queues fresh --concurrency 1
    healthcheck:
      <<: *checks
      test: sondeval manage check_heartbeat worker
  worker:
    <<: *sondeval
    command: celery --app config --quiet worker --queues fresh,bulk --concurrency 1
    healthcheck:
      <<: *checks
      test: sondeval manage check_heartbeat worker
  beat:
    <<: *sondeval
    command: celery --app config --quiet beat
    healthcheck:
      <<: *checks
      test: sondeval manage check_heartbeat beat
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: sondeval
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username sondeval
      interval: 5s
  broker:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: redis-cli ping
      interval: 5s

volumes:
  files:
  database:
