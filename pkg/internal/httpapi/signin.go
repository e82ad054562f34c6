package httpapi

import (
	"time"

	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/internal/httpapi/oapi"
	"github.com/keyturn-auth/keyturn/pkg/internal/login"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/session"
	"github.com/keyturn-auth/keyturn/pkg/internal/token"
)

// Login signs in with a password.
func (a *API) Login(c echo.Context) error {
	in, err := decodeLeniently[oapi.LoginRequest](c)
	if err != nil {
		return err
	}
	ctx, actor := caller(c)
	issued, err := a.Logins.Login(ctx, actor.Client, login.Request{Name: in.Username, Password: in.Password, Remember: in.Remember})
	if err != nil {
		return err
	}
	return a.replyTokens(c, issued)
}

// Refresh trades a refresh token for new tokens.
func (a *API) Refresh(c echo.Context) error {
	in, err := decodeLeniently[oapi.RefreshRequest](c)
	if err != nil {
		return err
	}
	if in.RefreshToken == "" {
		return model.Errorf(model.TokenMissing, `Send the refresh token as {"refresh_token": "..."}.`)
	}
	ctx, actor := caller(c)
	issued, err := a.Sessions.Refresh(ctx, actor.Client, in.RefreshToken)
	if err != nil {
		return err
	}
	return a.replyTokens(c, issued)
}

// Logout ends the session of a refresh token, or of an access token. That one
// may have expired or been revoked: its signature is proof enough to leave.
func (a *API) Logout(c echo.Context) error {
	in, err := decodeLeniently[oapi.RefreshRequest](c)
	if err != nil {
		return err
	}
	ctx, actor := caller(c)
	if in.RefreshToken != "" {
		return replyRevoked(c)(a.Sessions.LogoutByToken(ctx, actor.Client, in.RefreshToken))
	}
	if bearerToken(c) == "" {
		return model.Errorf(model.TokenMissing, "Send the session's refresh token or an access token.")
	}
	t, err := a.Tokens.Check(ctx, bearerToken(c))
	if t == nil {
		return err
	}
	return replyRevoked(c)(a.Sessions.Logout(ctx, token.Actor(t, actor.Client)))
}

func (a *API) replyTokens(c echo.Context, issued *session.Issued) error {
	callOf(c).actor.ID = issued.User.ID // for the log
	return replyOK(c, oapi.Tokens{
		AccessToken:  issued.Access.Token,
		RefreshToken: issued.RefreshToken,
		TokenType:    "bearer",
		ExpiresIn:    issued.Access.ExpiresIn,
		User:         profile(issued.Standing),
		Session:      sessionTimes(issued.Session, a.Now()),
	})
}

func sessionTimes(s *model.Session, now time.Time) oapi.SessionTimes {
	return oapi.SessionTimes{
		SessionID:         s.ID,
		CreatedAt:         s.CreatedAt.UTC(),
		ExpiresAt:         s.ExpiresAt.UTC(),
		AbsoluteExpiresAt: s.AbsoluteExpiresAt.UTC(),
		SecondsRemaining:  max(int64(s.ExpiresAt.Sub(now).Round(time.Second)/time.Second), 0),
	}
}
