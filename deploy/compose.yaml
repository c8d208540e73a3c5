# An API node, a worker and PostgreSQL on one machine. In this folder:
#   printf 'STOCKADE_MASTER_KEY=%s\nPOSTGRES_PASSWORD=%s\n' $(openssl rand -hex 32) $(openssl rand -hex 16) > .env
#   docker compose up -d
#   docker compose exec api stockade site add my-site --host example.com --pool flip
# Keep a copy of .env: nothing stored can be read without the master key.

x-stockade: &stockade
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    target: slim
  environment:
    STOCKADE_MASTER_KEY: ${STOCKADE_MASTER_KEY:?set it in .env}
    STOCKADE_OTHER_MASTER_KEYS: ${STOCKADE_OTHER_MASTER_KEYS:-}
    STOCKADE_DATABASE__URL: postgres://stockade:${POSTGRES_PASSWORD:?set it in .env}@postgres/stockade
    # A reverse proxy on the host arrives from the gateway of the network below.
    STOCKADE_HTTP__TRUSTED_PROXIES: 172.29.80.1
  volumes:
    - objects:/var/lib/stockade
  depends_on:
    - postgres
  restart: unless-stopped
  stop_grace_period: 20s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  api:
    <<: *stockade
    command: [serve, --role, api]
    ports:
      - 127.0.0.1:8080:8080
      - 127.0.0.1:8081:8081

  worker:
    <<: *stockade
    command: [serve, --role, worker]

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: stockade
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    command: [postgres, -c, autovacuum_naptime=10s]
    volumes:
      - database:/var/lib/postgresql/data
    restart: unless-stopped

volumes:
  objects:
  database:

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.80.0/24
