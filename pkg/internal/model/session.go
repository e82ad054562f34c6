package model

import (
	"slices"
	"strings"
	"time"
)

// EndReason says why a session was ended before its time.
type EndReason string

// The reasons for ending a session.
const (
	EndLogout          EndReason = "logout"
	EndRevoked         EndReason = "revoked"
	EndEvicted         EndReason = "evicted"
	EndReuse           EndReason = "reuse"
	EndBinding         EndReason = "binding_mismatch"
	EndPasswordChanged EndReason = "password_changed"
	EndUserDisabled    EndReason = "user_disabled"
	EndUserDeleted     EndReason = "user_deleted"
)

// The ways of signing in, as the claim "amr" names them.
const (
	MethodPassword = "pwd"
	MethodOTP      = "otp"   // an authenticator's code, or a recovery code
	MethodEmail    = "email" // a mailed link
)

// Session is one sign-in. It stays one row however often it refreshes.
type Session struct {
	ID         string
	UserID     string
	SecretHash []byte // SHA-256 of the random part of its refresh tokens
	Chain      Chain  `gorm:"embedded"`

	Methods  string // how the user signed in: "amr" values, space-separated
	Remember bool

	// Where the session was last used. With binding on, it cannot move.
	IPAddress string
	UserAgent string

	CreatedAt         time.Time
	LastActivity      time.Time
	ExpiresAt         time.Time // once the session is ended, the time of its end
	AbsoluteExpiresAt time.Time
	EndReason         EndReason
}

// Live reports whether the session can still be used.
func (s *Session) Live(now time.Time) bool { return s.EndReason == "" && now.Before(s.ExpiresAt) }

// HasMethod reports whether the user gave that factor in this session.
func (s *Session) HasMethod(method string) bool {
	return slices.Contains(strings.Fields(s.Methods), method)
}

// SessionView is a session as it is listed.
type SessionView struct {
	Session  `gorm:"embedded"`
	Username string
}

// SessionFilter chooses live sessions. Empty fields choose all.
type SessionFilter struct {
	UserID    string
	IPAddress string
}
