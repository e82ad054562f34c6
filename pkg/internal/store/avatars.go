package store

import "github.com/keyturn-auth/keyturn/pkg/internal/model"

// Avatar finds a picture.
func (r Reader) Avatar(id string) (*model.Avatar, error) {
	return one[model.Avatar](r.db.Where("id = ?", id))
}

// InsertAvatar adds a picture.
func (tx *Tx) InsertAvatar(a *model.Avatar) error { return translate(tx.db.Create(a).Error) }

// DeleteAvatar removes a picture, if there is one.
func (tx *Tx) DeleteAvatar(id string) error {
	return translate(tx.db.Exec("DELETE FROM avatars WHERE id = ?", id).Error)
}
