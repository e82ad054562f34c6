package httpapi

import (
	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/internal/httpapi/oapi"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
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
		{"POST", "/api/auth/login", anyone, h.Login},
		{"POST", "/api/auth/refresh", anyone, h.Refresh},
		{"POST", "/api/auth/logout", anyone, h.Logout},
		{"GET", "/api/auth/session", anyone, h.GetSessionStatus},
		{"GET", "/api/auth/csrf", anyone, h.GetCSRFToken},

		{"GET", "/api/auth/sessions", aUser, h.ListOwnSessions},
		{"DELETE", "/api/auth/sessions/:id", aUser, h.RevokeOwnSession},
		{"POST", "/api/auth/sessions/logout-all", aUser, h.LogoutAll},
		{"GET", "/api/auth/me", aUser, h.GetMe},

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
	}
}
