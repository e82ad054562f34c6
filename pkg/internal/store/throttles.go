package store

import (
	"time"

	"gorm.io/gorm/clause"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// Throttles returns those of the rows that exist and have not expired.
func (r Reader) Throttles(ids []string, now time.Time) ([]model.Throttle, error) {
	return all[model.Throttle](r.db.Where("id IN ? AND expires_at > ?", ids, now))
}

// LockThrottle reads a row, which it makes if need be, and holds it until the
// transaction ends.
func (tx *Tx) LockThrottle(id, account string) (*model.Throttle, error) {
	blank := &model.Throttle{ID: id, Account: account, BlockedUntil: time.Unix(0, 0).UTC(), ExpiresAt: tx.Now()}
	if err := tx.db.Clauses(clause.OnConflict{DoNothing: true}).Create(blank).Error; err != nil {
		return nil, translate(err)
	}
	return one[model.Throttle](tx.forUpdate().Where("id = ?", id))
}

// SaveThrottle writes a row that LockThrottle returned.
func (tx *Tx) SaveThrottle(t *model.Throttle) error {
	return translate(tx.db.Model(t).Select("times", "blocked_until", "expires_at").Updates(t).Error)
}

// DeleteThrottle forgets a row.
func (tx *Tx) DeleteThrottle(id string) error {
	return translate(tx.db.Exec("DELETE FROM throttles WHERE id = ?", id).Error)
}

// DeleteThrottlesOf forgets an account's rows, but for one.
func (tx *Tx) DeleteThrottlesOf(account, keepID string) error {
	return translate(tx.db.Exec("DELETE FROM throttles WHERE account = ? AND id <> ?", account, keepID).Error)
}

// KeepThrottle sees that a row exists until then.
func (tx *Tx) KeepThrottle(id string, until time.Time) error {
	renew := clause.OnConflict{Columns: []clause.Column{{Name: "id"}}, DoUpdates: clause.Assignments(map[string]any{"expires_at": until})}
	return translate(tx.db.Clauses(renew).Create(&model.Throttle{ID: id, BlockedUntil: time.Unix(0, 0).UTC(), ExpiresAt: until}).Error)
}
