package httpapi

import (
	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/internal/httpapi/oapi"
	"github.com/keyturn-auth/keyturn/pkg/internal/session"
)

// GetMe returns the caller's profile.
func (a *API) GetMe(c echo.Context) error {
	standing, err := a.Sessions.Current(caller(c))
	if err != nil {
		return err
	}
	return replyOK(c, profile(standing))
}

func profile(st session.Standing) oapi.Profile {
	return oapi.Profile{
		ID:          st.User.ID,
		Username:    st.User.Username,
		Email:       nullIfEmpty(st.User.Email),
		DisplayName: st.User.DisplayName,
		Role:        st.Grant.Role,
		Permissions: st.Grant.Permissions,
	}
}
