package store

import "github.com/keyturn-auth/keyturn/pkg/internal/model"

// Roles returns every role.
func (r Reader) Roles() ([]model.Role, error) { return all[model.Role](r.db.Order("name")) }

// RoleVersion reads a role's version.
func (r Reader) RoleVersion(name string) (int64, error) {
	role, err := one[model.Role](r.db.Select("version").Where("name = ?", name))
	if err != nil {
		return 0, err
	}
	return role.Version, nil
}

// RoleHasUsers reports whether any user has the role.
func (r Reader) RoleHasUsers(name string) (bool, error) {
	n, err := countUpTo(r.db.Model(&model.User{}).Where("role = ?", name), 1)
	return n > 0, err
}

// InsertRole adds a role.
func (tx *Tx) InsertRole(role *model.Role) error { return translate(tx.db.Create(role).Error) }

// SaveRole writes a role. The caller holds the AccessControl lock.
func (tx *Tx) SaveRole(role *model.Role) error {
	return translate(tx.db.Model(&model.Role{}).Where("name = ?", role.Name).Select("*").Omit("name", "created_at").Updates(role).Error)
}

// DeleteRole removes a role.
func (tx *Tx) DeleteRole(name string) error {
	return translate(tx.db.Exec("DELETE FROM roles WHERE name = ?", name).Error)
}
