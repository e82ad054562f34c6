package httpapi

import (
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/token"
)

var errTokenMissing = model.Errorf(model.TokenMissing, "Send an access token in the header Authorization: Bearer.")

// rule says who may call a route. The zero rule admits nobody.
type rule struct {
	admit      func(*API, *call) error
	permission string
}

var (
	// anyone is for routes that are public, or whose input is the credential.
	anyone = rule{admit: func(*API, *call) error { return nil }}

	// aUser needs a user's access token.
	aUser = rule{admit: func(a *API, c *call) error {
		if err := a.authenticate(c); err != nil {
			return err
		}
		return c.actor.RequireUser()
	}}
)

// holderOf needs a credential with the permission. The service checks that
// again; checking here keeps others from even having their input parsed.
func holderOf(permission string) rule {
	return rule{permission: permission, admit: func(a *API, c *call) error {
		if err := a.authenticate(c); err != nil {
			return err
		}
		return c.actor.Require(permission)
	}}
}

func (a *API) guarded(r route) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := r.rule.admit(a, callOf(c)); err != nil {
			return err
		}
		return r.handler(c)
	}
}

// authenticate makes the holder of the bearer token the call's actor.
func (a *API) authenticate(c *call) error {
	raw := bearerToken(c)
	if raw == "" {
		return errTokenMissing
	}
	t, err := a.Tokens.Check(c.ctx, raw)
	if err == nil {
		c.actor = token.Actor(t, c.actor.Client)
	}
	return err
}

func bearerToken(c echo.Context) string {
	scheme, raw, _ := strings.Cut(c.Request().Header.Get(echo.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(raw)
}
