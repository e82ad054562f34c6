-- MySQL commits each DDL statement by itself, so every statement here must be
-- safe to run again after a crash. Identifiers are VARBINARY: Go normalises
-- them, and no collation gets a say.

-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS counters (
    name  VARBINARY(64) NOT NULL PRIMARY KEY,
    value BIGINT        NOT NULL
) ENGINE=InnoDB;

INSERT IGNORE INTO counters (name, value) VALUES
    ('access_control', 0), ('signing_keys', 0), ('revocation_batch', 0), ('audit_chain', 0);

CREATE TABLE IF NOT EXISTS data_keys (
    id         BIGINT         NOT NULL PRIMARY KEY,
    wrapped    VARBINARY(255) NOT NULL,
    created_at DATETIME(6)    NOT NULL
) ENGINE=InnoDB;

CREATE TABLE IF NOT EXISTS signing_keys (
    id                VARBINARY(64) NOT NULL PRIMARY KEY,
    serial            BIGINT        NOT NULL,
    algorithm         VARBINARY(16) NOT NULL,
    private_key       BLOB          NOT NULL,
    token_ttl_seconds BIGINT        NOT NULL,
    created_at        DATETIME(6)   NOT NULL,
    signs_from        DATETIME(6)   NOT NULL,
    UNIQUE KEY signing_keys_serial (serial)
) ENGINE=InnoDB;

CREATE TABLE IF NOT EXISTS roles (
    name         VARBINARY(64) NOT NULL PRIMARY KEY,
    display_name VARCHAR(100)  NOT NULL,
    permissions  TEXT          NOT NULL,
    inherits     TEXT          NOT NULL,
    built_in     BOOLEAN       NOT NULL,
    require_totp BOOLEAN       NOT NULL DEFAULT FALSE,
    version      BIGINT        NOT NULL,
    created_at   DATETIME(6)   NOT NULL,
    updated_at   DATETIME(6)   NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;

CREATE TABLE IF NOT EXISTS users (
    id            VARBINARY(64)  NOT NULL PRIMARY KEY,
    username      VARCHAR(254)   NOT NULL,
    username_key  VARBINARY(254) NOT NULL,
    email         VARCHAR(254)   NOT NULL,
    email_key     VARBINARY(254) NULL,
    display_name  VARCHAR(100)   NOT NULL,
    role          VARBINARY(64)  NOT NULL,
    status        VARBINARY(16)  NOT NULL,
    password_hash VARBINARY(512) NOT NULL,
    password_version BIGINT      NOT NULL,
    version       BIGINT         NOT NULL,
    created_at    DATETIME(6)    NOT NULL,
    updated_at    DATETIME(6)    NOT NULL,
    last_login_at DATETIME(6)    NULL,
    login_count   BIGINT         NOT NULL DEFAULT 0,
    email_verified          BOOLEAN        NOT NULL,
    password_reset_required BOOLEAN        NOT NULL,
    totp_enabled            BOOLEAN        NOT NULL,
    totp_seed               VARBINARY(255) NULL,
    totp_last_step          BIGINT         NOT NULL,
    recovery_codes          VARBINARY(512) NULL,
    avatar_id               VARBINARY(32)  NOT NULL,
    UNIQUE KEY users_username (username_key),
    UNIQUE KEY users_email (email_key),
    KEY users_role (role, status),
    KEY users_status (status)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;

CREATE TABLE IF NOT EXISTS sessions (
    id                  VARBINARY(36)   NOT NULL PRIMARY KEY,
    user_id             VARBINARY(64)   NOT NULL,
    secret_hash         BINARY(32)      NOT NULL,
    generation          BIGINT          NOT NULL,
    parent              BIGINT          NOT NULL,
    replaced            VARBINARY(4096) NULL,
    methods             VARBINARY(64)   NOT NULL,
    remember            BOOLEAN         NOT NULL,
    ip_address          VARBINARY(45)   NOT NULL,
    user_agent          VARCHAR(512)    NOT NULL,
    created_at          DATETIME(6)     NOT NULL,
    last_activity       DATETIME(6)     NOT NULL,
    expires_at          DATETIME(6)     NOT NULL,
    absolute_expires_at DATETIME(6)     NOT NULL,
    end_reason          VARBINARY(32)   NOT NULL,
    KEY sessions_user (user_id),
    KEY sessions_address (ip_address),
    KEY sessions_expiry (expires_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;

CREATE TABLE IF NOT EXISTS revocations (
    id         BIGINT        NOT NULL AUTO_INCREMENT PRIMARY KEY,
    kind       VARBINARY(16) NOT NULL,
    subject    VARBINARY(64) NOT NULL,
    version    BIGINT        NOT NULL,
    batch      BIGINT        NULL,
    created_at DATETIME(6)   NOT NULL,
    expires_at DATETIME(6)   NOT NULL,
    KEY revocations_batch (batch),
    KEY revocations_expiry (expires_at)
) ENGINE=InnoDB;

CREATE TABLE IF NOT EXISTS audit_logs (
    id             BIGINT        NOT NULL AUTO_INCREMENT PRIMARY KEY,
    event_type     VARBINARY(64) NOT NULL,
    user_id        VARBINARY(64) NOT NULL,
    user_type      VARBINARY(16) NOT NULL,
    auditable_type VARBINARY(32) NOT NULL,
    auditable_id   VARBINARY(64) NOT NULL,
    old_values     TEXT          NULL,
    new_values     TEXT          NULL,
    meta           TEXT          NULL,
    ip_address     VARBINARY(45) NOT NULL,
    user_agent     VARCHAR(512)  NOT NULL,
    created_at     DATETIME(6)   NOT NULL,
    seq            BIGINT        NULL,
    seal           BINARY(32)    NULL,
    KEY audit_logs_seq (seq),
    KEY audit_logs_time (created_at),
    KEY audit_logs_event (event_type, created_at),
    KEY audit_logs_user (user_id, created_at),
    KEY audit_logs_type (auditable_type, created_at),
    KEY audit_logs_resource (auditable_id, created_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;

INSERT IGNORE INTO roles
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
