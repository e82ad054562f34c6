package model

import "time"

// RevocationKind says which part of a token a revocation matches.
type RevocationKind string

// The kinds of revocation.
const (
	RevokeSession RevocationKind = "session" // the claim sid
	RevokeUser    RevocationKind = "user"    // sub, where user_version is below Version
	RevokeRole    RevocationKind = "role"    // role, where role_version is below Version
	RevokeAPIKey  RevocationKind = "api_key" // client_id
	RevokeKey     RevocationKind = "key"     // the header kid
	RevokeToken   RevocationKind = "token"   // jti
)

// Revocation withdraws access tokens that have not expired yet. Applying one
// twice, or out of order, changes nothing.
type Revocation struct {
	ID      int64
	Kind    RevocationKind
	Subject string
	Version int64 // 0 for the kinds that have none

	// Batch numbers rows in the order in which they became visible. It is nil
	// until a replica has numbered the row, shortly after its commit.
	Batch *int64

	CreatedAt time.Time
	ExpiresAt time.Time // by then every token that it covers has expired
}
