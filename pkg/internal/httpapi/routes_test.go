package httpapi_test

import (
	"regexp"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	. "github.com/keyturn-auth/keyturn/pkg/internal/apptest"
	"github.com/keyturn-auth/keyturn/pkg/internal/httpapi"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

var pathParameter = regexp.MustCompile(`:(\w+)`)

func operationOf(r httpapi.RouteInfo) *openapi3.Operation {
	item := Spec().Paths.Value(pathParameter.ReplaceAllString(r.Path, "{$1}"))
	if item == nil {
		return nil
	}
	return item.Operations()[r.Method]
}

func needsCredential(op *openapi3.Operation) bool {
	return len(*op.Security) > 0 && !slices.ContainsFunc(*op.Security, func(s openapi3.SecurityRequirement) bool { return len(s) == 0 })
}

func TestEveryRouteHasARuleAndMatchesItsDescription(t *testing.T) {
	described := 0
	for _, item := range Spec().Paths.Map() {
		described += len(item.Operations())
	}
	Equal(t, "the number of routes", len(httpapi.Routes()), described)
	for _, r := range httpapi.Routes() {
		op := operationOf(r)
		if op == nil || op.Security == nil || !r.HasRule {
			t.Errorf("%s %s needs an access rule, and an operation with `security`", r.Method, r.Path)
			continue
		}
		permission, _ := op.Extensions["x-permission"].(string)
		Equal(t, "the permission of "+r.Path, r.Permission, permission)
	}
}

func TestEveryProtectedRouteRefusesTheWrongCaller(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		callers := map[string]Tokens{}
		for _, role := range []string{"user", "viewer", "editor", "moderator", "admin", "super_admin"} {
			callers[role] = s.SignIn("a-"+role, role)
		}
		for _, r := range httpapi.Routes() {
			if !needsCredential(operationOf(r)) {
				continue
			}
			path := pathParameter.ReplaceAllString(r.Path, "nobody")
			s.Do(r.Method, path, nil).Refused(401, model.TokenMissing)
			s.Do(r.Method, path, nil, Bearer(callers["super_admin"].Refresh)).Refused(401, model.InvalidToken)
			if r.Permission == "" {
				continue
			}
			for role, tokens := range callers {
				claims, _ := tokens.Claims()
				reply := s.Do(r.Method, path, nil, tokens.Bearer())
				if !claims.Permissions.Allow(r.Permission) {
					reply.Refused(403, model.InsufficientPermissions).Has("required_permission", r.Permission)
				} else if reply.Status == 401 || reply.Status == 403 || reply.Status >= 500 {
					t.Errorf("%s %s answered %d to %s", r.Method, r.Path, reply.Status, role)
				}
			}
		}
	})
}
