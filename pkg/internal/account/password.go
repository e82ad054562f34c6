package account

import (
	"context"
	"fmt"
	"unicode/utf8"

	"github.com/keyturn-auth/keyturn/pkg/internal/audit"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/password"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

func passwordProblem(plain string) string {
	switch {
	case !utf8.ValidString(plain):
		return "must be UTF-8 text"
	case utf8.RuneCountInString(plain) < 8:
		return "must be at least 8 characters"
	case len(plain) > password.MaxBytes:
		return fmt.Sprintf("must be at most %d bytes", password.MaxBytes)
	}
	return ""
}

func (s *Service) hash(ctx context.Context, plain string) (string, error) {
	hash, err := s.Hasher.Hash(ctx, plain)
	if err != nil {
		return "", model.Unavailable(err)
	}
	return hash, nil
}

// SetPassword replaces a user's password and ends all their sessions.
func (s *Service) SetPassword(ctx context.Context, actor model.Actor, userID, plain string) error {
	if err := actor.Require(model.UsersWrite); err != nil {
		return err
	}
	if problem := passwordProblem(plain); problem != "" {
		return model.Invalid("password", problem)
	}
	hash, err := s.hash(ctx, plain)
	if err != nil {
		return err
	}
	return s.Store.Tx(ctx, func(tx *store.Tx) error {
		user, err := s.Roles.LockSubordinate(tx, actor, userID)
		if err != nil {
			return err
		}
		user.PasswordHash = hash
		user.PasswordVersion++
		if err := tx.SaveUser(user); err != nil {
			return err
		}
		if _, err := s.Sessions.EndAll(tx, actor, userID, "", model.EndPasswordChanged); err != nil {
			return err
		}
		return audit.Record(tx, actor, audit.Event{Type: audit.PasswordChanged, Resource: audit.User(userID)})
	})
}
