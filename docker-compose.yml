# Put POSTGRES_PASSWORD (letters and digits) in a file named .env first. See docs/running.md.
x-sondeval: &sondeval
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://sondeval:${POSTGRES_PASSWORD:?set it in .env}@database/sondeval
    CELERY_BROKER_URL: redis://broker:6379/0
    SONDEVAL_HOSTS: ${SONDEVAL_HOSTS:-}
    SONDEVAL_HTTPS: ${SONDEVAL_HTTPS:-false}
  volumes:
    - files:/data
  depends_on:
    migrate: { condition: service_completed_successfully }
    broker: { condition: service_healthy }

services:
  migrate:
    <<: *sondeval
    command: sondeval manage migrate --no-input
    restart: "no"
    depends_on:
      database: { condition: service_healthy }
  web:
    <<: *sondeval
    ports:
      - 127.0.0.1:8000:8000
  worker:
    <<: *sondeval
    command: celery --app config worker
  beat:
    <<: *sondeval
    command: celery --app config beat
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
