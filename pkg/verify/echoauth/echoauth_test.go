package echoauth_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/verify"
	"github.com/keyturn-auth/keyturn/pkg/verify/echoauth"
	"github.com/keyturn-auth/keyturn/pkg/verify/verifytest"
)

func TestEachMiddlewareGuardsItsRoute(t *testing.T) {
	issuer := verifytest.NewIssuer(t)
	v, e := issuer.Verifier(), echo.New()
	greet := func(c echo.Context) error { return c.String(http.StatusOK, echoauth.Claims(c).Username) }
	e.GET("/any", greet, echoauth.Authenticate(v))
	e.GET("/read", greet, echoauth.RequirePermission(v, "orders:read"))
	e.GET("/write", greet, echoauth.RequirePermission(v, "orders:read", "orders:write"))
	e.GET("/editors", greet, echoauth.RequireRole(v, "editor"))
	e.GET("/admins", greet, echoauth.RequireRole(v, "admin"))

	ann := issuer.Token(verify.Claims{Username: "ann", Role: "editor", Permissions: []string{"orders:read"}})
	for path, want := range map[string]int{"/any": 200, "/read": 200, "/write": 403, "/editors": 200, "/admins": 403} {
		for token, want := range map[string]int{ann: want, "forged": 401} {
			req, res := httptest.NewRequest("GET", path, nil), httptest.NewRecorder()
			req.Header.Set("Authorization", "Bearer "+token)
			if e.ServeHTTP(res, req); res.Code != want || (want == 200) != (res.Body.String() == "ann") {
				t.Errorf("%s answered %d %s, want %d", path, res.Code, res.Body, want)
			}
		}
	}
}
