-- +goose Up
CREATE TABLE IF NOT EXISTS api_keys (
    id           TEXT     NOT NULL PRIMARY KEY,
    name         TEXT     NOT NULL,
    secret_hash  BLOB     NOT NULL,
    permissions  TEXT     NOT NULL,
    created_at   DATETIME NOT NULL,
    expires_at   DATETIME NULL,
    last_used_at DATETIME NULL,
    revoked_at   DATETIME NULL
);
