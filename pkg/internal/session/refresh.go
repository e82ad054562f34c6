package session

import (
	"context"
	"errors"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/audit"
	"github.com/keyturn-auth/keyturn/pkg/internal/mail"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/ratelimit"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

var (
	errNotOurs   = model.Errorf(model.InvalidToken, "The refresh token is not valid.")
	errExpired   = model.Errorf(model.SessionExpired, "The session has expired. Sign in again.")
	errRevoked   = model.Errorf(model.TokenRevoked, "The session was ended. Sign in again.")
	errReused    = model.Errorf(model.RefreshTokenReused, "This refresh token was already used, so the session was ended. Sign in again.")
	errStalled   = model.Unavailable(errors.New("the database held a refresh for too long"))
	errNeedsCode = model.Errorf(model.SessionExpired, "Your role now requires a second factor. Sign in again.")

	// ErrUserInactive refuses a user who may not sign in.
	ErrUserInactive = model.Errorf(model.UserInactive, "This account is disabled.")
)

// maxWait is the longest after its arrival that a refresh is still honoured.
const maxWait = time.Minute

// presentation is one request to refresh.
type presentation struct {
	credential
	client  model.Client
	arrived time.Time
}

// outcome is a Standing, or a refusal. A refusal is not an error of the
// transaction: ending a session on reuse must commit.
type outcome struct {
	Standing
	refusal error
}

// Refresh trades a refresh token for new tokens, committed before it returns.
func (s *Service) Refresh(ctx context.Context, client model.Client, refreshToken string) (*Issued, error) {
	p := presentation{client: client, arrived: s.Now()}
	var ok bool
	if p.credential, ok = s.refreshTokens.decode(refreshToken); !ok {
		return nil, errNotOurs
	}
	// After a stalled commit the grace has run while nobody could see the new
	// token, and a retry may void it. A second pass reopens the grace, or
	// picks up that retry's token.
	for range 2 {
		var out outcome
		err := s.Store.Tx(ctx, func(tx *store.Tx) (err error) {
			out, err = s.refresh(tx, p)
			return err
		})
		switch {
		case err != nil:
			return nil, err
		case out.refusal != nil:
			return nil, out.refusal
		case !s.policy.Stalled(s.Now().Sub(out.checkedAt)):
			return s.Issue(ctx, out.Standing)
		}
	}
	return nil, errStalled
}

func (s *Service) refresh(tx *store.Tx, p presentation) (outcome, error) {
	st, err := s.admit(tx, p)
	if err != nil {
		return outcome{}, err
	}
	out := outcome{Standing: st}
	session, actor := out.Session, model.AsUser(out.User.ID, p.client)
	verdict, chain := s.policy.Decide(session.Chain, p.generation, p.arrived, out.checkedAt)
	switch {
	case verdict == Defer:
		return outcome{}, errStalled
	case verdict == Reuse:
		if _, err := s.end(tx, actor, model.EndReuse, session.ID); err != nil {
			return outcome{}, err
		}
		return outcome{refusal: errReused}, s.Mail.Alert(tx, out.User, mail.TokenReused, "", p.client)
	case !s.policy.bound(session, p.client):
		_, err := s.end(tx, actor, model.EndBinding, session.ID)
		return outcome{refusal: errRevoked}, err
	case verdict == Repeat:
		return out, nil
	}
	if verdict != Reopen { // a replay inside the grace is free
		if err := s.Limiter.Take(ratelimit.Refresh, session.ID); err != nil {
			return outcome{}, err
		}
	}
	session.Chain = chain
	s.policy.touch(session, p.client, out.checkedAt)
	if err := tx.SaveActivity(session); err != nil {
		return outcome{}, err
	}
	return out, audit.Record(tx, actor, s.policy.refreshEvents(verdict, session)...)
}

// admit locks the credential's session, and fails unless it and its user are
// in good standing. Like the grace, the timeouts are judged by arrival.
func (s *Service) admit(tx *store.Tx, p presentation) (Standing, error) {
	session, err := tx.LockSession(p.sessionID.String())
	if err != nil {
		return Standing{}, store.Or(err, errExpired) // ours by its tag, so it was swept
	}
	if !p.opens(session) {
		return Standing{}, errNotOurs
	}
	if err := overRefusal(session, p.arrived); err != nil {
		return Standing{}, err
	}
	st, err := s.standing(tx.Reader, session)
	if err == nil && st.checkedAt.Sub(p.arrived) > maxWait {
		return Standing{}, errStalled
	}
	st.credential = p.credential
	return st, err
}

// overRefusal says why a session can no longer be used, or nil.
func overRefusal(session *model.Session, at time.Time) error {
	switch {
	case session.EndReason == model.EndUserDisabled:
		return ErrUserInactive
	case session.EndReason != "":
		return errRevoked
	case !session.Live(at):
		return errExpired
	}
	return nil
}

// standing reads the current status and role of a session's user.
func (s *Service) standing(db store.Reader, session *model.Session) (Standing, error) {
	checkedAt := s.Now()
	user, err := db.User(session.UserID)
	if err != nil {
		return Standing{}, store.Or(err, errRevoked)
	}
	if user.Status != model.Active {
		return Standing{}, ErrUserInactive
	}
	grant, err := s.Roles.Grant(db, user.Role)
	if grant.RequireTOTP && user.TOTPEnabled && !session.HasMethod(model.MethodOTP) {
		return Standing{}, errNeedsCode
	}
	return Standing{Session: session, User: user, Grant: grant, checkedAt: checkedAt}, err
}

func (p Policy) refreshEvents(verdict Verdict, s *model.Session) []audit.Event {
	event := audit.Event{Resource: audit.Session(s.ID)}
	switch {
	case verdict == Recover:
		event.Type = audit.SessionRecovered
	case verdict == Rotate && p.AuditRefreshes:
		event.Type = audit.SessionRefreshed
	default:
		return nil
	}
	event.Meta = model.Values{"generation": s.Chain.Generation}
	return []audit.Event{event}
}
