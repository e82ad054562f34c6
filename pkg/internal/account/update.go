package account

import (
	"context"

	"github.com/keyturn-auth/keyturn/pkg/internal/audit"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

// Edit lists what to change in a user. Nil fields stay as they are.
type Edit struct {
	Role   *string
	Status *model.Status
}

func (e Edit) apply(user *model.User) error {
	fields := model.Fields{}
	if e.Role != nil {
		user.Role = *e.Role
	}
	if e.Status != nil && *e.Status != user.Status {
		if user.Status = *e.Status; user.Status != model.Active && user.Status != model.Disabled {
			fields.Check("status", "must be active or disabled")
		}
	}
	return fields.Err()
}

// Update changes a user, and withdraws the tokens that the change outdates.
func (s *Service) Update(ctx context.Context, actor model.Actor, userID string, edit Edit) (user *model.User, err error) {
	if err := actor.Require(model.UsersWrite); err != nil {
		return nil, err
	}
	err = s.Store.Tx(ctx, func(tx *store.Tx) (err error) {
		if err := tx.Lock(store.AccessControl); err != nil {
			return err
		}
		if user, err = s.Roles.LockSubordinate(tx, actor, userID); err != nil {
			return err
		}
		before := *user
		if err := edit.apply(user); err != nil {
			return err
		}
		if err := s.Roles.RequireRole(tx.Reader, actor, user.Role); err != nil {
			return err
		}
		if !isActiveSuperAdmin(user) {
			if err := keepLastSuperAdmin(tx, &before); err != nil {
				return err
			}
		}
		return s.save(tx, actor, &before, user)
	})
	return user, err
}

// save writes an edited user with all that follows from the edit.
func (s *Service) save(tx *store.Tx, actor model.Actor, before, user *model.User) error {
	event, changed := audit.Change(audit.UserUpdated, audit.User(user.ID), audited(before), audited(user))
	if !changed {
		return nil
	}
	if user.Role != before.Role || user.Username != before.Username || user.Status != before.Status {
		if err := s.outdateTokens(tx, user); err != nil {
			return err
		}
	}
	if err := tx.SaveUser(user); err != nil {
		return explainDuplicate(tx, user, err)
	}
	if user.Status != model.Active {
		if _, err := s.Sessions.EndAll(tx, actor, user.ID, "", model.EndUserDisabled); err != nil {
			return err
		}
	}
	return audit.Record(tx, actor, event)
}

// outdateTokens withdraws the user's access tokens. Their sessions go on, and
// refresh into the new claims. The caller saves the user.
func (s *Service) outdateTokens(tx *store.Tx, user *model.User) error {
	user.Version++
	return s.Revocations.Publish(tx, model.Revocation{Kind: model.RevokeUser, Subject: user.ID, Version: user.Version})
}

func isActiveSuperAdmin(u *model.User) bool {
	return u.Role == model.RoleSuperAdmin && u.Status == model.Active
}

// keepLastSuperAdmin refuses to let the user go if nobody would be left. The
// caller holds the AccessControl lock, so two cannot each remove the other.
func keepLastSuperAdmin(tx *store.Tx, leaving *model.User) error {
	if !isActiveSuperAdmin(leaving) {
		return nil
	}
	n, err := tx.CountActiveUsers(model.RoleSuperAdmin, 2)
	if err == nil && n < 2 {
		return model.Errorf(model.Conflict, "This is the last active super_admin. Give another user that role first.")
	}
	return err
}
