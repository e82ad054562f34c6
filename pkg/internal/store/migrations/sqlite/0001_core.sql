-- Every statement is safe to run twice, for processes that start together.

-- +goose Up
CREATE TABLE IF NOT EXISTS counters (
    name  TEXT    NOT NULL PRIMARY KEY,
    value INTEGER NOT NULL
);

INSERT OR IGNORE INTO counters (name, value) VALUES
    ('access_control', 0), ('signing_keys', 0), ('revocation_batch', 0), ('audit_chain', 0);

CREATE TABLE IF NOT EXISTS data_keys (
    id         INTEGER  NOT NULL PRIMARY KEY,
    wrapped    BLOB     NOT NULL,
    created_at DATETIME NOT NULL
);

CREATE TABLE IF NOT EXISTS signing_keys (
    id                TEXT     NOT NULL PRIMARY KEY,
    serial            INTEGER  NOT NULL UNIQUE,
    algorithm         TEXT     NOT NULL,
    private_key       BLOB     NOT NULL,
    token_ttl_seconds INTEGER  NOT NULL,
    created_at        DATETIME NOT NULL,
    signs_from        DATETIME NOT NULL
);

CREATE TABLE IF NOT EXISTS roles (
    name         TEXT     NOT NULL PRIMARY KEY,
    display_name TEXT     NOT NULL,
    permissions  TEXT     NOT NULL,
    inherits     TEXT     NOT NULL,
    built_in     BOOLEAN  NOT NULL,
    require_totp BOOLEAN  NOT NULL DEFAULT FALSE,
    version      INTEGER  NOT NULL,
    created_at   DATETIME NOT NULL,
    updated_at   DATETIME NOT NULL
);

CREATE TABLE IF NOT EXISTS users (
    id            TEXT     NOT NULL PRIMARY KEY,
    username      TEXT     NOT NULL,
    username_key  TEXT     NOT NULL UNIQUE,
    email         TEXT     NOT NULL,
    email_key     TEXT     NULL UNIQUE,
    display_name  TEXT     NOT NULL,
    role          TEXT     NOT NULL,
    status        TEXT     NOT NULL,
    password_hash TEXT     NOT NULL,
    password_version INTEGER NOT NULL,
    version       INTEGER  NOT NULL,
    created_at    DATETIME NOT NULL,
    updated_at    DATETIME NOT NULL,
    last_login_at DATETIME NULL,
    login_count   INTEGER  NOT NULL DEFAULT 0,
    email_verified          BOOLEAN NOT NULL,
    password_reset_required BOOLEAN NOT NULL,
    totp_enabled            BOOLEAN NOT NULL,
    totp_seed               BLOB    NULL,
    totp_last_step          INTEGER NOT NULL,
    recovery_codes          BLOB    NULL,
    avatar_id               TEXT    NOT NULL
);
CREATE INDEX IF NOT EXISTS users_role ON users (role, username_key);
CREATE INDEX IF NOT EXISTS users_status ON users (status, username_key);

CREATE TABLE IF NOT EXISTS sessions (
    id                  TEXT     NOT NULL PRIMARY KEY,
    user_id             TEXT     NOT NULL,
    secret_hash         BLOB     NOT NULL,
    generation          INTEGER  NOT NULL,
    parent              INTEGER  NOT NULL,
    replaced            TEXT     NULL,
    methods             TEXT     NOT NULL,
    remember            BOOLEAN  NOT NULL,
    ip_address          TEXT     NOT NULL,
    user_agent          TEXT     NOT NULL,
    created_at          DATETIME NOT NULL,
    last_activity       DATETIME NOT NULL,
    expires_at          DATETIME NOT NULL,
    absolute_expires_at DATETIME NOT NULL,
    end_reason          TEXT     NOT NULL
);
CREATE INDEX IF NOT EXISTS sessions_user ON sessions (user_id, id);
CREATE INDEX IF NOT EXISTS sessions_address ON sessions (ip_address, id);
CREATE INDEX IF NOT EXISTS sessions_expiry ON sessions (expires_at);

CREATE TABLE IF NOT EXISTS revocations (
    id         INTEGER  PRIMARY KEY AUTOINCREMENT,
    kind       TEXT     NOT NULL,
    subject    TEXT     NOT NULL,
    version    INTEGER  NOT NULL,
    batch      INTEGER  NULL,
    created_at DATETIME NOT NULL,
    expires_at DATETIME NOT NULL
);
CREATE INDEX IF NOT EXISTS revocations_batch ON revocations (batch);
CREATE INDEX IF NOT EXISTS revocations_expiry ON revocations (expires_at);

CREATE TABLE IF NOT EXISTS audit_logs (
    id             INTEGER  PRIMARY KEY AUTOINCREMENT,
    event_type     TEXT     NOT NULL,
    user_id        TEXT     NOT NULL,
    user_type      TEXT     NOT NULL,
    auditable_type TEXT     NOT NULL,
    auditable_id   TEXT     NOT NULL,
    old_values     TEXT     NULL,
    new_values     TEXT     NULL,
    meta           TEXT     NULL,
    ip_address     TEXT     NOT NULL,
    user_agent     TEXT     NOT NULL,
    created_at     DATETIME NOT NULL,
    seq            INTEGER  NULL,
    seal           BLOB     NULL
);
CREATE INDEX IF NOT EXISTS audit_logs_seq ON audit_logs (seq);
CREATE INDEX IF NOT EXISTS audit_logs_time ON audit_logs (created_at);
CREATE INDEX IF NOT EXISTS audit_logs_event ON audit_logs (event_type, created_at);
CREATE INDEX IF NOT EXISTS audit_logs_user ON audit_logs (user_id, created_at);
CREATE INDEX IF NOT EXISTS audit_logs_type ON audit_logs (auditable_type, created_at);
CREATE INDEX IF NOT EXISTS audit_logs_resource ON audit_logs (auditable_id, created_at);

INSERT OR IGNORE INTO roles
    (name, display_name, permissions, inherits, built_in, version, created_at, updated_at)
VALUES
    ('user', 'User', '[]', '[]', TRUE, 1, '2026-01-01', '2026-01-01'),
    ('viewer', 'Viewer', '["content:read","stats:read"]', '["user"]', TRUE, 1, '2026-01-01', '2026-01-01'),
    ('editor', 'Editor', '["content:write"]', '["viewer"]', TRUE, 1, '2026-01-01', '2026-01-01'),
    ('moderator', 'Moderator', '["audit:read","content:moderate","sessions:read","users:read"]',
        '["editor"]', TRUE, 1, '2026-01-01', '2026-01-01'),
    ('admin', 'Administrator', '["roles:read","sessions:revoke","settings:read","users:write"]',
        '["moderator"]', TRUE, 1, '2026-01-01', '2026-01-01'),
    ('super_admin', 'Super administrator', '["*"]', '["admin"]', TRUE, 1, '2026-01-01', '2026-01-01');
