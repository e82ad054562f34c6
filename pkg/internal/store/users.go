package store

import (
	"strings"

	"gorm.io/gorm"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// User finds a user by id.
func (r Reader) User(id string) (*model.User, error) {
	return one[model.User](r.db.Where("id = ?", id))
}

// UserByName finds a user by username or email address, as typed.
func (r Reader) UserByName(typed string) (*model.User, error) {
	key := model.Key(typed)
	if strings.Contains(key, "@") {
		return one[model.User](r.db.Where("email_key = ?", key))
	}
	return one[model.User](r.db.Where("username_key = ?", key))
}

// Users lists users by name.
func (r Reader) Users(req model.PageRequest) (model.Page[model.User], error) {
	return listing[model.User]{
		rows:     r.db.Model(&model.User{}),
		order:    "username_key",
		position: func(u model.User) string { return u.UsernameKey },
		after:    func(q *gorm.DB, key string) (*gorm.DB, error) { return q.Where("username_key > ?", key), nil },
	}.page(req)
}

// CountActiveUsers counts a role's active users, up to limit.
func (r Reader) CountActiveUsers(role string, limit int) (int, error) {
	return countUpTo(r.db.Model(&model.User{}).Where("role = ? AND status = ?", role, model.Active), limit)
}

// LockUser reads a user and holds the row until the transaction ends.
func (tx *Tx) LockUser(id string) (*model.User, error) {
	return one[model.User](tx.forUpdate().Where("id = ?", id))
}

// InsertUser adds a user.
func (tx *Tx) InsertUser(u *model.User) error { return translate(tx.db.Create(u).Error) }

// SaveUser writes every field of a user that LockUser returned.
func (tx *Tx) SaveUser(u *model.User) error {
	return translate(tx.db.Model(u).Select("*").Omit("id", "created_at").Updates(u).Error)
}

// RecordLogin notes a login. The count makes sure that the row changes, so
// that logins of one user conflict on Galera too.
func (tx *Tx) RecordLogin(userID string) error {
	return translate(tx.db.Exec(
		"UPDATE users SET last_login_at = ?, login_count = login_count + 1 WHERE id = ?", tx.Now(), userID).Error)
}
