# docker compose up --detach --build    then open http://localhost:8080
# docker compose logs first-token       shows the token to sign in with
name: navhealth

x-navhealth: &navhealth
  build: .
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  volumes: ['secrets:/secrets:ro']

x-service: &service
  <<: *navhealth
  restart: unless-stopped
  stop_grace_period: 30s
  networks: [backend, default]
  depends_on:
    kafka: { condition: service_healthy }
    first-token: { condition: service_completed_successfully }
  healthcheck:
    test:
      - CMD
      - node
      - --eval
      - fetch('http://127.0.0.1:' + process.env.NAVHEALTH_PORT + '/readyz').then(({ ok }) => process.exit(Number(!ok)))
    interval: 10s
    timeout: 10s
    start_period: 60s

x-database: &database
  DATABASE_URL: postgres://navhealth@postgres:5432/navhealth
  DATABASE_PASSWORD_FILE: /secrets/postgres-password

# These count when the observations topic is created. docs/deployment.md says how to size them.
x-kafka: &kafka
  KAFKA_BROKERS: kafka:9092
  KAFKA_RETENTION_DAYS: ${KAFKA_RETENTION_DAYS:-7}
  KAFKA_RETENTION_GB: ${KAFKA_RETENTION_GB:-20}

services:
  password:
    image: postgres:17
    network_mode: none
    entrypoint:
      - sh
      - -c
      - test -s /secrets/postgres-password || head -c 24 /dev/urandom | base64 > /secrets/postgres-password
    volumes: ['secrets:/secrets']

  postgres:
    image: postgres:17
    restart: unless-stopped
    networks: [backend]
    shm_size: 256mb
    environment:
      POSTGRES_USER: navhealth
      POSTGRES_PASSWORD_FILE: /secrets/postgres-password
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --data-checksums
    volumes: ['postgres:/var/lib/postgresql/data', 'secrets:/secrets:ro']
    depends_on:
      password: { condition: service_completed_successfully }
    healthcheck:
      # Over TCP, because the server that the image runs while it sets itself up has only a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=navhealth]
      interval: 5s
      start_period: 60s

  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    networks: [backend]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'localhost:9092']
      interval: 15s
      timeout: 15s
      start_period: 90s

  migrate:
    <<: *navhealth
    command: [migrate]
    networks: [backend]
    environment: *database
    depends_on:
      postgres: { condition: service_healthy }

  first-token:
    <<: *navhealth
    command: [token, create, admin, --scope, 'operate,ingest', --station, '*', --if-first]
    networks: [backend]
    environment: *database
    depends_on:
      migrate: { condition: service_completed_successfully }

  ingest:
    <<: *service
    command: [ingest]
    environment:
      <<: *kafka
      NAVHEALTH_PORT: 8081
      NAVHEALTH_AUTH_URL: http://api:8080
    volumes: ['spool:/data']
    ports: ['${PUBLISH_ON:-127.0.0.1}:8081:8081']

  project:
    <<: *service
    command: [project]
    environment:
      <<: [*database, *kafka]
      NAVHEALTH_PORT: 8082

  api:
    <<: *service
    command: [api]
    environment:
      <<: *database
      NAVHEALTH_PORT: 8080
      NAVHEALTH_INGEST_URL: http://ingest:8081
    ports: ['${PUBLISH_ON:-127.0.0.1}:8080:8080']

networks:
  # Kafka and PostgreSQL are on this network alone, and publish no port.
  backend:
    internal: true

volumes:
  secrets:
  postgres:
  kafka:
  spool:
