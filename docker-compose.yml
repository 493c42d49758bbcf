# echo "LEXALIGN_TOKEN=$(openssl rand -hex 32)" > .env
# printf 'WORKERS=4\nWORKER_USER=%s\n' "$(id -u)" >> .env
# docker compose up --detach --build
# docs/cluster.md has the rest.

# Only the coordinator builds the image. A build for `run client` would write into its output.
x-lexalign: &lexalign
  image: lexalign:local
  pull_policy: never
  init: true
  environment:
    LEXALIGN_TOKEN: ${LEXALIGN_TOKEN:?put one in .env, as docs/cluster.md shows}

x-server: &server
  restart: unless-stopped
  # Draining takes up to 20 s, and then the checkpoints are written.
  stop_grace_period: 2m

x-probe: &probe
  interval: 10s
  timeout: 15s
  retries: 3
  start_period: 20s

services:
  redis:
    <<: *server
    image: redis:7-alpine
    command:
      [redis-server, --appendonly, 'yes', --maxmemory-policy, noeviction, --protected-mode, 'no']
    # Only the coordinator shares this network.
    networks: [queue]
    volumes: ['queue:/data']
    healthcheck:
      <<: *probe
      test: [CMD, redis-cli, ping]

  coordinator:
    <<: [*lexalign, *server]
    build: .
    command: coordinator --listen 0.0.0.0:7470 --http 0.0.0.0:7471 --redis redis://redis:6379 --data /data
    networks: [default, queue]
    ports: ['127.0.0.1:7470:7470', '127.0.0.1:7471:7471']
    volumes: ['runs:/data']
    depends_on:
      redis: { condition: service_healthy }
    healthcheck:
      <<: *probe
      test: [CMD, node, /app/dist/cli/lexalign.cjs, health, '127.0.0.1:7470']

  worker:
    <<: [*lexalign, *server]
    command: worker --coordinator coordinator:7470 --listen 0.0.0.0:7472 --threads ${WORKER_THREADS:-1} --data-root /files
    # A number given with --scale would last only until the next `up`.
    deploy:
      replicas: ${WORKERS:-1}
    # For --in-place, workers see the folder that the client sees, and write there as this user.
    user: ${WORKER_USER:-node}
    volumes: ['${PWD:-.}:/files']
    depends_on:
      coordinator: { condition: service_healthy }
    healthcheck:
      <<: *probe
      test: [CMD, node, /app/dist/cli/lexalign.cjs, health, '127.0.0.1:7472']

  # For `docker compose run`. It sees the current folder, and `up` does not start it.
  client:
    <<: *lexalign
    profiles: [client]
    working_dir: /files
    volumes: ['${PWD:-.}:/files']

networks:
  queue: { internal: true }

volumes:
  queue: {}
  runs: {}
