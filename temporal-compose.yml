# Temporal with its UI, Kafka and a one-member MongoDB replica set, for trying and testing.
# Nothing here asks for a password, so every port is published on loopback only. See docs/local-servers.md.

services:
  temporal:
    image: temporalio/temporal:1.9.1
    command:
      - server
      - start-dev
      - --ip=0.0.0.0
      - --port=7233
      - --ui-port=8233
      - --ui-disable-news-fetch
      - --db-filename=/home/temporal/temporal.db
    ports:
      - '127.0.0.1:${TIDEMARK_TEMPORAL_PORT:-7233}:7233'
      - '127.0.0.1:${TIDEMARK_UI_PORT:-8233}:8233'
    volumes:
      # A new volume takes the owner of the folder it covers, and the image does not run as root.
      - temporal:/home/temporal
    healthcheck:
      test: [CMD, temporal, operator, namespace, describe, --namespace=default, '--address=127.0.0.1:7233']
      interval: 5s
      timeout: 10s
      retries: 24

  kafka:
    image: apache/kafka:4.1.1
    environment:
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_NODE_ID: '1'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LISTENERS: HOST://:9092,INNER://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:${TIDEMARK_KAFKA_PORT:-9092},INNER://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INNER
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_LOG_RETENTION_MS: '-1'
      KAFKA_OFFSETS_RETENTION_MINUTES: '5256000'
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: '1'
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0'
      KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS: '6000'
    ports:
      - '127.0.0.1:${TIDEMARK_KAFKA_PORT:-9092}:9092'
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --list, --bootstrap-server, 'kafka:19092']
      interval: 10s
      timeout: 20s
      retries: 12

  mongo:
    image: mongo:8.0
    command:
      - mongod
      - --replSet=rs0
      - --bind_ip_all
      - --wiredTigerCacheSizeGB=2
      - --setParameter=shutdownTimeoutMillisForSignaledShutdown=0
    ports:
      - '127.0.0.1:${TIDEMARK_MONGO_PORT:-27017}:27017'
    volumes:
      - mongo:/data/db
    healthcheck:
      # Also creates the replica set. Clients connect directly, so the member's address need not be the published one.
      test:
        - CMD
        - mongosh
        - --quiet
        - --eval
        - |
          const hello = db.hello();
          if (!hello.setName) rs.initiate({ _id: 'rs0', members: [{ _id: 0, host: '127.0.0.1:27017' }] });
          quit(hello.isWritablePrimary ? 0 : 1);
      interval: 5s
      timeout: 10s
      retries: 24

volumes:
  temporal:
  kafka:
  mongo:
