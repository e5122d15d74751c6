# Untried: no container engine was at hand. Put BATON_SECRET and POSTGRES_PASSWORD (letters and digits) in .env.
services:
  baton:
    build: .
    ports: ["127.0.0.1:8000:8000"]
    environment:
      BATON_SECRET: ${BATON_SECRET:?make one with openssl rand -hex 32}
      BATON_ISSUER: ${BATON_ISSUER:-http://localhost:8000}
      DATABASE_URL: postgres://baton:${POSTGRES_PASSWORD:?}@postgres/baton
      REDIS_URL: redis://redis
    depends_on: [postgres, redis]
    restart: unless-stopped
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: baton
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped
  redis:
    image: redis:7
    command: redis-server --appendonly yes --maxmemory-policy noeviction
    volumes: ["redis:/data"]
    restart: unless-stopped
volumes:
  postgres:
  redis:
