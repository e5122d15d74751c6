# Put BATON_SECRET and POSTGRES_PASSWORD (letters and digits) in .env,
# with any other setting.
services:
  baton:
    build: .
    ports: ["127.0.0.1:8000:8000"]
    env_file:
      - path: .env
        required: false
    environment:
      # These two may come from the shell as well.
      BATON_SECRET: ${BATON_SECRET:-}
      BATON_ISSUER: ${BATON_ISSUER:-}
      # The rest win over .env, whose values for them would not fit the container.
      BATON_HOST: 0.0.0.0
      PORT: "8000"
      DATABASE_URL: postgres://baton:${POSTGRES_PASSWORD:?}@postgres/baton
      REDIS_URL: redis://redis
      # A proxy on the host arrives from the gateway below. Nothing else can, while the port is on 127.0.0.1.
      BATON_TRUSTED_PROXIES: ${DOCKER_SUBNET:-172.29.84}.1${BATON_TRUSTED_PROXIES:+,}${BATON_TRUSTED_PROXIES:-}
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "baton", "health"]
      interval: 30s
      timeout: 10s
      start_period: 30s
    restart: unless-stopped
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: baton
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP: the server that sets up a new volume listens on the Unix socket only.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "baton"]
      interval: 5s
      start_period: 60s
    restart: unless-stopped
  redis:
    image: redis:7
    command: redis-server --appendonly yes --maxmemory-policy noeviction
    volumes: ["redis:/data"]
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 60s
    restart: unless-stopped
networks:
  default:
    ipam:
      config:
        - subnet: ${DOCKER_SUBNET:-172.29.84}.0/24
          gateway: ${DOCKER_SUBNET:-172.29.84}.1
volumes:
  postgres:
  redis:
