package model

import "time"

// Values is a JSON object in an audit row. It never holds a secret.
type Values map[string]any

// AuditLog is a row of the audit log. UserID and UserType name who acted;
// AuditableType and AuditableID name what they acted on. The JSON columns are
// kept as text, byte for byte.
type AuditLog struct {
	ID            int64
	EventType     string
	UserID        string
	UserType      ActorType
	AuditableType string
	AuditableID   string
	OldValues     *string
	NewValues     *string
	Meta          *string
	IPAddress     string
	UserAgent     string
	CreatedAt     time.Time
}

// AuditFilter chooses audit rows. Zero fields choose all.
type AuditFilter struct {
	EventType     string
	UserID        string
	AuditableType string
	AuditableID   string
	From          time.Time // inclusive
	To            time.Time // exclusive
}
