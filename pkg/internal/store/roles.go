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
