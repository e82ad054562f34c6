package store

import (
	"gorm.io/gorm"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// APIKey finds a key by its client id.
func (r Reader) APIKey(id string) (*model.APIKey, error) {
	return one[model.APIKey](r.db.Where("id = ?", id))
}

// APIKeys lists keys, newest first.
func (r Reader) APIKeys(req model.PageRequest) (model.Page[model.APIKey], error) {
	return listing[model.APIKey]{
		rows:     r.db.Model(&model.APIKey{}),
		order:    "id DESC",
		position: func(k model.APIKey) string { return k.ID },
		after:    func(q *gorm.DB, id string) (*gorm.DB, error) { return q.Where("id < ?", id), nil },
	}.page(req)
}

// LockAPIKey reads a key and holds the row until the transaction ends.
func (tx *Tx) LockAPIKey(id string) (*model.APIKey, error) {
	return one[model.APIKey](tx.forUpdate().Where("id = ?", id))
}

// InsertAPIKey adds a key.
func (tx *Tx) InsertAPIKey(k *model.APIKey) error { return translate(tx.db.Create(k).Error) }

// RevokeAPIKey marks a key as revoked.
func (tx *Tx) RevokeAPIKey(k *model.APIKey) error {
	k.RevokedAt = new(tx.Now())
	return translate(tx.db.Exec("UPDATE api_keys SET revoked_at = ? WHERE id = ?", k.RevokedAt, k.ID).Error)
}

// RecordAPIKeyUse notes that a key was used.
func (tx *Tx) RecordAPIKeyUse(id string) error {
	return translate(tx.db.Exec("UPDATE api_keys SET last_used_at = ? WHERE id = ?", tx.Now(), id).Error)
}
