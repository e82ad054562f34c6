package store

import (
	"database/sql"
	"encoding/json"
	"slices"
	"strings"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// The three statements of a refresh, each for any number of sessions. They are
// written out, because here GORM's reflection would cost as much as the signature.

// Locking says what to do about a row that another transaction holds.
type Locking string

// The kinds of locking.
const (
	WaitForLocks Locking = " FOR UPDATE"
	SkipLocked   Locking = " FOR UPDATE SKIP LOCKED"
)

// LockSessions reads the sessions that exist, and holds their rows until the transaction ends.
func (tx *Tx) LockSessions(ids []string, locking Locking) (found []*model.Session, err error) {
	if tx.db.Name() == "sqlite" {
		locking = "" // the transaction holds the whole database
	}
	values := make([]any, len(ids))
	for i, id := range ids {
		values[i] = id
	}
	err = tx.scanRows(`SELECT id, user_id, secret_hash, generation, parent, replaced, methods, remember, ip_address, user_agent,
		created_at, last_activity, expires_at, absolute_expires_at, end_reason
		FROM sessions WHERE id IN `+placeholders(len(ids))+string(locking), values, func(row *sql.Rows) error {
		s := &model.Session{}
		found = append(found, s)
		var replaced sql.RawBytes
		err := row.Scan(&s.ID, &s.UserID, &s.SecretHash, &s.Chain.Generation, &s.Chain.Parent, &replaced, &s.Methods, &s.Remember,
			&s.IPAddress, &s.UserAgent, &s.CreatedAt, &s.LastActivity, &s.ExpiresAt, &s.AbsoluteExpiresAt, (*string)(&s.EndReason))
		if err != nil || len(replaced) == 0 {
			return err
		}
		return json.Unmarshal(replaced, &s.Chain.Replaced)
	})
	return found, err
}

// Holder is what a refresh needs of a session's user, and none of their secrets.
type Holder struct {
	model.User
	RoleVersion int64 // 0 if the role is missing
}

// Holders returns the users of the sessions, by id.
func (r Reader) Holders(sessions []*model.Session) (map[string]*Holder, error) {
	ids := make([]any, len(sessions))
	for i, s := range sessions {
		ids[i] = s.UserID
	}
	found := make(map[string]*Holder, len(ids))
	return found, r.scanRows(`SELECT id, username, email, display_name, role, status, email_verified, totp_enabled, avatar_id, version,
		COALESCE((SELECT version FROM roles WHERE name = users.role), 0)
		FROM users WHERE id IN `+placeholders(len(ids)), ids, func(row *sql.Rows) error {
		h := &Holder{}
		err := row.Scan(&h.ID, &h.Username, &h.Email, &h.DisplayName, &h.Role, (*string)(&h.Status), &h.EmailVerified, &h.TOTPEnabled,
			&h.AvatarID, &h.Version, &h.RoleVersion)
		found[h.ID] = h
		return err
	})
}

// SessionChange is a locked session, before and after some activity.
type SessionChange struct{ Before, After *model.Session }

// activity lists the columns that activity can change.
var activity = []struct {
	column string
	value  func(*model.Session) any
}{
	{"generation", func(s *model.Session) any { return s.Chain.Generation }},
	{"parent", func(s *model.Session) any { return s.Chain.Parent }},
	{"replaced", func(s *model.Session) any {
		encoded, _ := json.Marshal(s.Chain.Replaced) // only numbers
		return string(encoded)
	}},
	{"last_activity", func(s *model.Session) any { return s.LastActivity }},
	{"expires_at", func(s *model.Session) any { return s.ExpiresAt }},
}

// SaveActivity writes the changes. Of several to one session, the last stands.
func (tx *Tx) SaveActivity(changes ...SessionChange) error {
	var latest []*model.Session
	for _, c := range changes {
		s := c.After
		latest = append(slices.DeleteFunc(latest, func(earlier *model.Session) bool { return earlier.ID == s.ID }), s)
		if s.IPAddress == c.Before.IPAddress && s.UserAgent == c.Before.UserAgent {
			continue
		}
		if err := tx.exec("UPDATE sessions SET ip_address = ?, user_agent = ? WHERE id = ?", s.IPAddress, s.UserAgent, s.ID); err != nil {
			return err
		}
	}
	return inStatements(tx, latest, tx.saveActivity)
}

func (tx *Tx) saveActivity(sessions []*model.Session) error {
	var assignments []string
	var values []any
	for _, field := range activity {
		own := make([]any, 0, 2*len(sessions))
		alike := true
		for _, s := range sessions {
			own = append(own, s.ID, field.value(s))
			alike = alike && own[len(own)-1] == own[1]
		}
		if alike {
			assignments, values = append(assignments, field.column+" = ?"), append(values, own[1])
		} else {
			assignments = append(assignments, field.column+" = CASE id"+strings.Repeat(" WHEN ? THEN ?", len(sessions))+" END")
			values = append(values, own...)
		}
	}
	for _, s := range sessions {
		values = append(values, s.ID)
	}
	return tx.exec("UPDATE sessions SET "+strings.Join(assignments, ", ")+" WHERE id IN "+placeholders(len(sessions)), values...)
}
