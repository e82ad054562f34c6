package model

import "time"

// ClientIDPrefix starts the id of every API key, and of no user. So the "sub"
// of a key's token never equals a user's.
const ClientIDPrefix = "ktc_"

// APIKey is the credential of a service or a script.
type APIKey struct {
	ID          string // the client_id
	Name        string
	SecretHash  []byte      // SHA-256: the secret is random, so a slow hash would add nothing
	Permissions Permissions `gorm:"serializer:json"`
	CreatedAt   time.Time
	ExpiresAt   *time.Time
	LastUsedAt  *time.Time
	RevokedAt   *time.Time
}

// Status is "active", "expired" or "revoked".
func (k *APIKey) Status(now time.Time) string {
	switch {
	case k.RevokedAt != nil:
		return "revoked"
	case k.ExpiresAt != nil && !now.Before(*k.ExpiresAt):
		return "expired"
	}
	return "active"
}

// Actor returns who holds the key.
func (k *APIKey) Actor(client Client) Actor {
	return Actor{Type: ActorAPIKey, ID: k.ID, Permissions: k.Permissions, Client: client}
}
