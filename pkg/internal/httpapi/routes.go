package httpapi

import (
	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/internal/httpapi/oapi"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/ratelimit"
)

type route struct {
	method  string
	path    string
	rule    rule
	handler echo.HandlerFunc
}

const anyMethod = "ANY"

// routes is every route with its access rule. A test holds it to openapi.yaml.
func (a *API) routes() []route {
	h := &oapi.ServerInterfaceWrapper{Handler: a}
	return []route{
		{"POST", "/api/auth/login", anyone.within(ratelimit.Login), h.Login},
		{"POST", "/api/auth/login/totp", anyone.within(ratelimit.Login), h.LoginTOTP},
		{"POST", "/api/auth/refresh", anyone, h.Refresh}, // limited by session
		{"POST", "/api/auth/logout", anyone.within(ratelimit.Anonymous), h.Logout},
		{"GET", "/api/auth/session", anyone.within(ratelimit.Anonymous), h.GetSessionStatus},
		{"GET", "/api/auth/csrf", anyone.within(ratelimit.Anonymous), h.GetCSRFToken},

		{"POST", "/api/auth/register", anyone.within(ratelimit.Register), h.Register},
		{"POST", "/api/auth/verify-email", anyone.within(ratelimit.Links), h.VerifyEmail},
		{"POST", "/api/auth/resend-verification", anyone.within(ratelimit.Mail), h.ResendVerification},
		{"POST", "/api/auth/forgot-password", anyone.within(ratelimit.Mail), h.ForgotPassword},
		{"POST", "/api/auth/reset-password", anyone.within(ratelimit.Links), h.ResetPassword},

		{"GET", "/api/auth/sessions", aUser, h.ListOwnSessions},
		{"DELETE", "/api/auth/sessions/:id", aUser, h.RevokeOwnSession},
		{"POST", "/api/auth/sessions/logout-all", aUser, h.LogoutAll},
		{"GET", "/api/auth/me", anEnroller, h.GetMe},
		{"PATCH", "/api/auth/me", aUser.within(ratelimit.Login), h.UpdateMe},
		{"POST", "/api/auth/password", aUser.within(ratelimit.Login), h.ChangePassword},
		{"POST", "/api/auth/totp/enroll", anEnroller.within(ratelimit.Login), h.EnrollTOTP},
		{"POST", "/api/auth/totp/confirm", anEnroller.within(ratelimit.Login), h.ConfirmTOTP},
		{"POST", "/api/auth/totp/disable", aUser.within(ratelimit.Login), h.DisableTOTP},
		{"POST", "/api/auth/totp/recovery-codes", aUser.within(ratelimit.Login), h.RenewRecoveryCodes},

		{"GET", "/api/admin/sessions", holderOf(model.SessionsRead), h.ListSessions},
		{"DELETE", "/api/admin/sessions/:id", holderOf(model.SessionsRevoke), h.RevokeSession},
		{"DELETE", "/api/admin/users/:id/sessions", holderOf(model.SessionsRevoke), h.RevokeUserSessions},
		{"GET", "/api/admin/audit-logs", holderOf(model.AuditRead), h.ListAuditLogs},
		{"GET", "/api/admin/api-keys", holderOf(model.APIKeysManage), h.ListAPIKeys},
		{"POST", "/api/admin/api-keys", holderOf(model.APIKeysManage), h.CreateAPIKey},
		{"DELETE", "/api/admin/api-keys/:id", holderOf(model.APIKeysManage), h.RevokeAPIKey},
		{"GET", "/api/admin/signing-keys", holderOf(model.KeysManage), h.ListSigningKeys},
		{"POST", "/api/admin/signing-keys/rotate", holderOf(model.KeysManage), h.RotateSigningKey},

		{anyMethod, "/api/auth/verify", anyToken, a.verify},
		{"GET", "/api/revocations", holderOf(model.TokensVerify), h.GetRevocations},
		{"GET", "/api/revocations/stream", holderOf(model.TokensVerify), h.StreamRevocations},
		{"POST", "/oauth/token", oauthClient, h.OauthToken},
		{"POST", "/oauth/introspect", oauthClient, h.OauthIntrospect},
		{"POST", "/oauth/revoke", oauthClient, h.OauthRevoke},

		{"GET", "/.well-known/jwks.json", anyone, h.GetJWKS},
		{"GET", "/.well-known/oauth-authorization-server", anyone, h.GetAuthorizationServer},
		{"GET", "/.well-known/openid-configuration", anyone, h.GetOpenIDConfiguration},
		{"GET", "/healthz", anyone, h.GetHealth},
		{"GET", "/readyz", anyone, h.GetReadiness},
		{"GET", "/openapi.yaml", anyone, h.GetOpenAPI},
		{"GET", "/sdk/keyturn.js", anyone, h.GetBrowserClient},
	}
}
