package httpapi

import (
	"net/http"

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

func (r route) methods() []string {
	if r.method == http.MethodGet {
		return []string{http.MethodGet, http.MethodHead}
	}
	return []string{r.method}
}

// routes is every route with its access rule. A test holds it to openapi.yaml.
func (a *API) routes() []route {
	h := &oapi.ServerInterfaceWrapper{Handler: a}
	return []route{
		{"POST", "/api/auth/login", anyone, h.Login},
		{"POST", "/api/auth/refresh", anyone, h.Refresh},
		{"POST", "/api/auth/logout", anyone, h.Logout},
		{"GET", "/api/auth/session", anyone, h.GetSessionStatus},

		{"GET", "/api/auth/sessions", aUser, h.ListOwnSessions},
		{"DELETE", "/api/auth/sessions/:id", aUser, h.RevokeOwnSession},
		{"POST", "/api/auth/sessions/logout-all", aUser, h.LogoutAll},
		{"GET", "/api/auth/me", aUser, h.GetMe},

		{"GET", "/api/admin/sessions", holderOf(model.SessionsRead), h.ListSessions},
		{"DELETE", "/api/admin/sessions/:id", holderOf(model.SessionsRevoke), h.RevokeSession},
		{"DELETE", "/api/admin/users/:id/sessions", holderOf(model.SessionsRevoke), h.RevokeUserSessions},
		{"GET", "/api/admin/audit-logs", holderOf(model.AuditRead), h.ListAuditLogs},

		{"GET", "/.well-known/jwks.json", anyone, h.GetJWKS},
		{"GET", "/healthz", anyone, h.GetHealth},
		{"GET", "/readyz", anyone, h.GetReadiness},
		{"GET", "/openapi.yaml", anyone, h.GetOpenAPI},
	}
}
