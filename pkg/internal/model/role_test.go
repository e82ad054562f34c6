package model

import (
	"strings"
	"testing"
)

func TestPermissionsAllowOnlyWhatTheyCover(t *testing.T) {
	for _, c := range []struct {
		held, wanted string
		want         bool
	}{
		{"audit:read users:read", "users:read", true},
		{"users:*", "users:write", true},
		{"users:*", "users:*", true},
		{"*", "users:*", true},
		{"", "users:read", false},
		{"users:read", "users:write", false},
		{"users:read", "users:read_all", false},
		{"users:read users:write", "users:*", false},
		{"users:*", "users_secret:read", false},
		{"users:*", "*", false},
		{"users*", "users:read", false},
	} {
		if got := Permissions(strings.Fields(c.held)).Allow(c.wanted); got != c.want {
			t.Errorf("%q allows %q: %t", c.held, c.wanted, got)
		}
	}
}

func TestRefusalNamesTheLackingPermission(t *testing.T) {
	err := Actor{Permissions: Permissions{UsersRead}}.Require(UsersRead, UsersWrite)
	if !Is(err, InsufficientPermissions) || AsError(err).RequiredPermission != UsersWrite {
		t.Errorf("got %#v", err)
	}
}
