package session

import (
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

// Standing is a session with its user, as one transaction saw them.
type Standing struct {
	Session *model.Session
	User    *model.User // possibly without the password's and the second factor's secrets
	Grant   model.Grant

	credential credential
	checkedAt  time.Time
}

// MustEnrol reports whether the user's role requires a second factor that they lack.
func (st Standing) MustEnrol() bool { return st.Grant.RequireTOTP && !st.User.TOTPEnabled }

// lockStandings locks sessions, and then reads the current status and role of
// their users. The result is by session id, and lacks what it did not find.
func (s *Service) lockStandings(tx *store.Tx, ids []string, locking store.Locking) (map[string]Standing, error) {
	sessions, err := tx.LockSessions(ids, locking)
	if err != nil || len(sessions) == 0 {
		return nil, err
	}
	checkedAt := s.Now()
	holders, err := tx.Holders(sessions)
	if err != nil {
		return nil, err
	}
	standings := make(map[string]Standing, len(sessions))
	for _, session := range sessions {
		st := Standing{Session: session, checkedAt: checkedAt}
		if holder, ok := holders[session.UserID]; ok {
			st.User = &holder.User
			if st.Grant, err = s.Roles.GrantAt(tx.Reader, holder.Role, holder.RoleVersion); err != nil {
				return nil, err
			}
		}
		standings[session.ID] = st
	}
	return standings, nil
}

// standing is for a session that is only looked at.
func (s *Service) standing(db store.Reader, session *model.Session) (st Standing, err error) {
	st.Session, st.checkedAt = session, s.Now()
	if st.User, err = db.User(session.UserID); err != nil {
		return Standing{}, store.Or(err, errRevoked)
	}
	if st.Grant, err = s.Roles.Grant(db, st.User.Role); err != nil {
		return Standing{}, err
	}
	if err := st.userRefusal(); err != nil {
		return Standing{}, err
	}
	return st, nil
}
