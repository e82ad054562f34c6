-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS api_keys (
    id           VARBINARY(64) NOT NULL PRIMARY KEY,
    name         VARCHAR(100)  NOT NULL,
    secret_hash  BINARY(32)    NOT NULL,
    permissions  TEXT          NOT NULL,
    created_at   DATETIME(6)   NOT NULL,
    expires_at   DATETIME(6)   NULL,
    last_used_at DATETIME(6)   NULL,
    revoked_at   DATETIME(6)   NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
