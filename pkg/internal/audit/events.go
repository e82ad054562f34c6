package audit

// The event types. Operators filter and alert on these names.
const (
	LoginSucceeded = "auth.login.success"
	LoginFailed    = "auth.login.fail"
	LoggedOut      = "auth.logout"

	SessionRefreshed = "session.refreshed"
	SessionRecovered = "session.recovered"
	SessionRevoked   = "session.revoked"
	SessionEvicted   = "session.evicted"
	ReuseDetected    = "session.reuse_detected"

	UserCreated     = "user.created"
	UserUpdated     = "user.updated"
	PasswordChanged = "user.password_changed"

	SigningKeyCreated   = "signing_key.created"
	SigningKeyRetired   = "signing_key.retired"
	SigningKeyWithdrawn = "signing_key.withdrawn"
	SecretReplaced      = "secret.replaced"

	APIKeyCreated = "api_key.created"
	APIKeyRevoked = "api_key.revoked"
	TokenRevoked  = "api_key.token_revoked"
)
