package model

import "time"

// SigningKey is one key of the ring. It signs from SignsFrom until the next
// key does.
type SigningKey struct {
	ID         string // the kid
	Serial     int64  // the order of the ring
	Algorithm  string
	PrivateKey []byte // sealed

	// TokenTTLSeconds is the longest life that any replica gives the key's
	// tokens. It says how long the key, and a revocation, must be kept.
	TokenTTLSeconds int64

	CreatedAt time.Time
	SignsFrom time.Time
}

// DataKey is a random key, wrapped under the configured secret.
type DataKey struct {
	ID        int64 `gorm:"autoIncrement:false"`
	Wrapped   []byte
	CreatedAt time.Time
}
