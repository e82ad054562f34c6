# Keyturn on MySQL, for one machine. In this folder:
#
#   printf 'SECRET=%s\nDB_PASSWORD=%s\n' "$(openssl rand -hex 32)" "$(openssl rand -hex 16)" > .env
#   docker compose up
#
# The first start prints the administrator's password. For production, put TLS
# in front, and add ENV=production, ISSUER and TRUSTED_PROXIES to .env.
name: keyturn

services:
  keyturn:
    build: ../..
    environment:
      KEYTURN_ENV: ${ENV:-development}
      KEYTURN_ISSUER: ${ISSUER:-http://localhost:8080}
      KEYTURN_TRUSTED_PROXIES: ${TRUSTED_PROXIES:-}
      KEYTURN_SECRET: ${SECRET:?make .env as the top of compose.yaml says}
      KEYTURN_DATABASE_URL: mysql://keyturn:${DB_PASSWORD:?make .env as the top of compose.yaml says}@mysql:3306/keyturn
      KEYTURN_DATABASE_START_TIMEOUT: 3m
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      - mysql
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped

  mysql:
    image: mysql:8.4
    environment:
      MYSQL_DATABASE: keyturn
      MYSQL_USER: keyturn
      MYSQL_PASSWORD: ${DB_PASSWORD}
      MYSQL_RANDOM_ROOT_PASSWORD: "yes"
    volumes:
      - mysql:/var/lib/mysql
    restart: unless-stopped

volumes:
  mysql:
