-- +goose Up
CREATE TABLE IF NOT EXISTS audit_marks (
    name TEXT    NOT NULL PRIMARY KEY,
    seq  INTEGER NOT NULL,
    seal BLOB    NOT NULL,
    tag  BLOB    NOT NULL
);

CREATE TABLE IF NOT EXISTS avatars (
    id      TEXT NOT NULL PRIMARY KEY,
    picture BLOB NOT NULL
);
