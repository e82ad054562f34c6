package store

import (
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// InsertOutboxItem queues a mail.
func (tx *Tx) InsertOutboxItem(item *model.OutboxItem) error {
	return translate(tx.db.Create(item).Error)
}

// DueOutboxItems returns the items whose turn has come, longest waiting first.
func (r Reader) DueOutboxItems(now time.Time, limit int) ([]model.OutboxItem, error) {
	return all[model.OutboxItem](r.db.Where("next_attempt_at <= ?", now).Order("next_attempt_at, id").Limit(limit))
}

// CountOutboxItems counts the queue, up to model.MaxCounted.
func (r Reader) CountOutboxItems() (int, error) {
	return countUpTo(r.db.Model(&model.OutboxItem{}), model.MaxCounted)
}

// ClaimOutboxItem counts an attempt, and keeps others off the item until then.
// Of two replicas that read the same item, one gets ErrNotFound.
func (tx *Tx) ClaimOutboxItem(item model.OutboxItem, until time.Time) error {
	return affectsOne(tx.db.Exec("UPDATE outbox_items SET attempts = attempts + 1, next_attempt_at = ? WHERE id = ? AND attempts = ? AND next_attempt_at <= ?",
		until, item.ID, item.Attempts, tx.Now()))
}

// PostponeOutboxItem sets an item's next turn.
func (tx *Tx) PostponeOutboxItem(id int64, until time.Time) error {
	return translate(tx.db.Exec("UPDATE outbox_items SET next_attempt_at = ? WHERE id = ?", until, id).Error)
}

// DeleteOutboxItem removes an item, or returns ErrNotFound.
func (tx *Tx) DeleteOutboxItem(id int64) error {
	return affectsOne(tx.db.Exec("DELETE FROM outbox_items WHERE id = ?", id))
}
