-- +goose Up
CREATE TABLE IF NOT EXISTS registrations (
    id            TEXT     NOT NULL PRIMARY KEY,
    token_hash    BLOB     NOT NULL,
    username      TEXT     NOT NULL,
    email         TEXT     NOT NULL,
    email_key     TEXT     NOT NULL,
    display_name  TEXT     NOT NULL,
    password_hash TEXT     NOT NULL,
    network       TEXT     NOT NULL,
    created_at    DATETIME NOT NULL,
    expires_at    DATETIME NOT NULL
);
CREATE INDEX IF NOT EXISTS registrations_token ON registrations (token_hash);
CREATE INDEX IF NOT EXISTS registrations_email ON registrations (email_key);
CREATE INDEX IF NOT EXISTS registrations_expiry ON registrations (expires_at);

CREATE TABLE IF NOT EXISTS links (
    id         BLOB     NOT NULL PRIMARY KEY,
    user_id    TEXT     NOT NULL,
    data       TEXT     NOT NULL,
    expires_at DATETIME NOT NULL
);
CREATE INDEX IF NOT EXISTS links_user ON links (user_id);
CREATE INDEX IF NOT EXISTS links_expiry ON links (expires_at);

CREATE TABLE IF NOT EXISTS throttles (
    id            TEXT     NOT NULL PRIMARY KEY,
    account       TEXT     NOT NULL,
    times         TEXT     NULL,
    blocked_until DATETIME NOT NULL,
    expires_at    DATETIME NOT NULL
);
CREATE INDEX IF NOT EXISTS throttles_account ON throttles (account);
CREATE INDEX IF NOT EXISTS throttles_expiry ON throttles (expires_at);

CREATE TABLE IF NOT EXISTS outbox_items (
    id              INTEGER  PRIMARY KEY AUTOINCREMENT,
    sealed          BLOB     NOT NULL,
    attempts        INTEGER  NOT NULL,
    next_attempt_at DATETIME NOT NULL,
    expires_at      DATETIME NOT NULL
);
CREATE INDEX IF NOT EXISTS outbox_items_due ON outbox_items (next_attempt_at);
