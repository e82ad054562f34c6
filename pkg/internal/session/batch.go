package session

import (
	"context"
	"errors"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/audit"
	"github.com/keyturn-auth/keyturn/pkg/internal/gather"
	"github.com/keyturn-auth/keyturn/pkg/internal/mail"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

// Most of a refresh's cost is its round trips and the flush of its commit, so
// the refreshes that wait together share a transaction. That transaction waits
// for no lock and does only routine work. Any other refresh gets one to itself,
// which runs the same code on a batch of one.

var batchLimits = gather.Limits{Waiting: 8192, Batch: 128, Lanes: 4, Timeout: 15 * time.Second, Patience: 25 * time.Millisecond}

// pending is a presentation on its way through a transaction.
type pending struct {
	presentation
	abandoned func() error // the request's Context.Err

	settled bool
	outcome outcome
}

// commit returns the presentation's outcome once that is durable.
func (s *Service) commit(ctx context.Context, p presentation) (outcome, error) {
	item := &pending{presentation: p, abandoned: ctx.Err}
	err := s.batches.Do(ctx, item)
	if err == nil && !item.settled {
		err = s.runAlone(ctx, item)
	}
	if err == nil && !item.settled { // the client has gone
		err = ctx.Err()
	}
	if errors.Is(err, gather.ErrFull) || err != nil && ctx.Err() != nil {
		err = model.Unavailable(err)
	}
	if err != nil {
		return outcome{}, err
	}
	return item.outcome, nil
}

func (s *Service) runTogether(ctx context.Context, batch []*pending) error {
	var beforeCommit error
	err := s.Store.Tx(ctx, func(tx *store.Tx) error {
		beforeCommit = s.settle(tx, batch, store.SkipLocked)
		return beforeCommit
	})
	if beforeCommit == nil {
		return err
	}
	// Nothing was committed, and one bad row may be the cause.
	for _, item := range batch {
		item.settled = false
	}
	return nil
}

// runAlone has the refreshes of a session take turns, so that however many wait
// for a locked one, they hold a single connection.
func (s *Service) runAlone(ctx context.Context, item *pending) error {
	turn := s.turns[item.sessionID[len(item.sessionID)-1]]
	if err := turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer turn.Release(1)
	return s.Store.Tx(ctx, func(tx *store.Tx) error { return s.settle(tx, []*pending{item}, store.WaitForLocks) })
}

// settle judges the presentations in their order, and writes the result.
func (s *Service) settle(tx *store.Tx, batch []*pending, locking store.Locking) error {
	ids := make([]string, len(batch))
	for i, item := range batch {
		ids[i] = item.sessionID.String()
	}
	standings, err := s.lockStandings(tx, ids, locking)
	if err != nil {
		return err
	}
	var changes []store.SessionChange
	var events []model.AuditLog
	for i, item := range batch {
		before := standings[ids[i]]
		item.settled = false
		if item.abandoned() != nil || before.Session == nil && locking == store.SkipLocked {
			continue
		}
		out := s.judge(item.presentation, before)
		switch {
		case out.ends != "" && locking == store.SkipLocked:
			continue
		case out.ends != "":
			if err := s.endFor(tx, out, item.client); err != nil {
				return err
			}
		case out.refusal == nil && out.verdict != Repeat:
			standings[ids[i]] = out.Standing // for a racer further down
			changes = append(changes, store.SessionChange{Before: before.Session, After: out.Session})
			events = append(events, audit.Rows(tx, model.AsUser(out.User.ID, item.client), s.policy.refreshEvents(out.verdict, out.Session)...)...)
		}
		item.settled, item.outcome = true, out
	}
	if err := tx.SaveActivity(changes...); err != nil {
		return err
	}
	return tx.InsertAuditLogs(events)
}

func (s *Service) endFor(tx *store.Tx, out outcome, client model.Client) error {
	_, err := s.end(tx, model.AsUser(out.User.ID, client), out.ends, out.Session.ID)
	if err != nil || out.ends != model.EndReuse {
		return err
	}
	return s.Mail.Alert(tx, out.User, mail.TokenReused, "", client)
}
