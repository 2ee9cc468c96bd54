# A cluster on one Docker host; docs/cluster.md explains it. No port is published.
#
#   export PAN_CLUSTER_KEY=$(openssl rand -hex 32) REDIS_PASSWORD=$(openssl rand -hex 16) PROJECT=/path/to/project
#   docker compose up --detach --build
#   docker compose run --rm kitchen -file=nightly.kjb

x-member: &member
  build: .
  environment:
    PAN_CLUSTER_KEY: ${PAN_CLUSTER_KEY:?set it to the output of openssl rand -hex 32}
    PAN_CLUSTER_URL: redis://:${REDIS_PASSWORD:?set it to the output of openssl rand -hex 16}@redis:6379
    KETTLE_HOME: /project
  volumes:
    - ${PROJECT:?set it to the folder with your jobs and their data}:/project
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7-alpine
    # The queue holds nothing that is worth keeping.
    command:
      [
        redis-server,
        --requirepass,
        '${REDIS_PASSWORD:?}',
        --save,
        '',
        --maxmemory-policy,
        noeviction,
      ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: redis-cli ping | grep PONG
      interval: 2s
    restart: unless-stopped

  worker:
    <<: *member
    command: [-worker, -cluster]
    deploy:
      replicas: 3
    restart: unless-stopped
    # PAN_STOP_SECONDS to finish its work, and as much again to stop what is left.
    stop_grace_period: 70s

  kitchen:
    <<: *member
    profiles: [run]
    entrypoint: [tini, --, sh, -c, 'exec kitchen -cluster -listen="$$(hostname -i)" "$$@"', kitchen]

  pan:
    <<: *member
    profiles: [run]
    entrypoint: [tini, --, sh, -c, 'exec pan -cluster -listen="$$(hostname -i)" "$$@"', pan]
