// Package login turns a user's credentials into a session.
package login

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/keyturn-auth/keyturn/pkg/internal/audit"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/password"
	"github.com/keyturn-auth/keyturn/pkg/internal/session"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

var errInvalidCredentials = model.Errorf(model.InvalidCredentials, "The username or password is wrong.")

// Service signs users in.
type Service struct {
	Store    *store.Store
	Hasher   *password.Hasher
	Sessions *session.Service
}

// Request is an attempt to sign in.
type Request struct {
	Name     string // a username or an email address, as typed
	Password string
	Remember bool
	Replaces string // see session.Proof
}

func (r Request) validate() error {
	fields := model.Fields{}
	if strings.TrimSpace(r.Name) == "" {
		fields.Check("username", "is required")
	} else if len(r.Name) > 2*model.MaxKeyBytes {
		fields.Check("username", "is too long to be a username or an email address")
	}
	if r.Password == "" {
		fields.Check("password", "is required")
	} else if len(r.Password) > password.MaxBytes {
		fields.Check("password", fmt.Sprintf("must be at most %d bytes", password.MaxBytes))
	}
	return fields.Err()
}

// Login checks a password and starts a session. An unknown name costs the same
// work as a wrong password, and gets the same answer.
func (s *Service) Login(ctx context.Context, client model.Client, req Request) (*session.Issued, error) {
	if err := req.validate(); err != nil {
		return nil, err
	}
	user, err := s.Store.Read(ctx).UserByName(req.Name)
	if errors.Is(err, store.ErrNotFound) {
		user = &model.User{}
	} else if err != nil {
		return nil, err
	}
	check, err := s.Hasher.Verify(ctx, req.Password, user.PasswordHash)
	if err != nil {
		return nil, model.Unavailable(err)
	}

	var standing session.Standing
	var refused *refusal
	err = s.Store.Tx(ctx, func(tx *store.Tx) (err error) {
		var current *model.User
		if current, refused, err = admit(tx, user, check); err != nil {
			return err
		}
		if refused != nil {
			return recordFailure(tx, client, user.ID, refused.reason)
		}
		standing, err = s.Sessions.Start(tx, current, client, session.Proof{Methods: []string{"pwd"}, Remember: req.Remember, Replaces: req.Replaces})
		return err
	})
	if err != nil {
		return nil, err
	}
	if refused != nil {
		return nil, refused.answer
	}
	return s.Sessions.Issue(ctx, standing)
}

// refusal keeps the reason that is audited apart from the answer that is given.
type refusal struct {
	reason string
	answer error
}

// admit judges a password check, and returns the user, locked. It reads the
// row again because hashing is slow: the password may have changed meanwhile.
func admit(tx *store.Tx, checked *model.User, check password.Result) (*model.User, *refusal, error) {
	switch {
	case checked.ID == "":
		return nil, &refusal{"unknown_user", errInvalidCredentials}, nil
	case check.Unreadable:
		return nil, &refusal{"unreadable_hash", errInvalidCredentials}, nil
	case !check.OK:
		return nil, &refusal{"wrong_password", errInvalidCredentials}, nil
	}
	user, err := tx.LockUser(checked.ID)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, &refusal{"unknown_user", errInvalidCredentials}, nil
	case err != nil:
		return nil, nil, err
	case user.PasswordVersion != checked.PasswordVersion:
		return nil, &refusal{"wrong_password", errInvalidCredentials}, nil
	case user.Status != model.Active:
		return nil, &refusal{"user_disabled", session.ErrUserInactive}, nil
	case check.Upgraded != "":
		user.PasswordHash = check.Upgraded
		err = tx.SaveUser(user)
	}
	return user, nil, err
}

// recordFailure leaves out what was typed as the name: too often it is a password.
func recordFailure(tx *store.Tx, client model.Client, userID, reason string) error {
	actor := model.Anonymous(client)
	actor.ID = userID
	return audit.Record(tx, actor, audit.Event{
		Type:     audit.LoginFailed,
		Resource: audit.User(userID),
		Meta:     model.Values{"reason": reason},
	})
}
