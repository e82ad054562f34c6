-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS registrations (
    id            VARBINARY(254) NOT NULL PRIMARY KEY,
    token_hash    BINARY(32)     NOT NULL,
    username      VARCHAR(254)   NOT NULL,
    email         VARCHAR(254)   NOT NULL,
    email_key     VARBINARY(254) NOT NULL,
    display_name  VARCHAR(100)   NOT NULL,
    password_hash VARBINARY(512) NOT NULL,
    network       VARBINARY(64)  NOT NULL,
    created_at    DATETIME(6)    NOT NULL,
    expires_at    DATETIME(6)    NOT NULL,
    KEY registrations_token (token_hash),
    KEY registrations_email (email_key),
    KEY registrations_expiry (expires_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;

CREATE TABLE IF NOT EXISTS links (
    id         BINARY(32)    NOT NULL PRIMARY KEY,
    user_id    VARBINARY(64) NOT NULL,
    data       VARCHAR(1024) NOT NULL,
    expires_at DATETIME(6)   NOT NULL,
    KEY links_user (user_id),
    KEY links_expiry (expires_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;

CREATE TABLE IF NOT EXISTS throttles (
    id            VARBINARY(32) NOT NULL PRIMARY KEY,
    account       VARBINARY(32) NOT NULL,
    times         BLOB          NULL,
    blocked_until DATETIME(6)   NOT NULL,
    expires_at    DATETIME(6)   NOT NULL,
    KEY throttles_account (account),
    KEY throttles_expiry (expires_at)
) ENGINE=InnoDB;

CREATE TABLE IF NOT EXISTS outbox_items (
    id              BIGINT      NOT NULL AUTO_INCREMENT PRIMARY KEY,
    sealed          BLOB        NOT NULL,
    attempts        INT         NOT NULL,
    next_attempt_at DATETIME(6) NOT NULL,
    expires_at      DATETIME(6) NOT NULL,
    KEY outbox_items_due (next_attempt_at)
) ENGINE=InnoDB;
