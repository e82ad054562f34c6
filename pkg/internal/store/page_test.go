package store

import (
	"encoding/base64"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

func wantPages[T any](t *testing.T, list func(model.PageRequest) (model.Page[T], error), name func(T) string, want []string) {
	t.Helper()
	for _, perPage := range []int{1, 3, 4, len(want), 50} {
		for _, byCursor := range []bool{false, true} {
			var got []string
			for req := model.FirstPage(perPage); len(got) <= len(want); {
				page, err := list(req)
				check(t, err)
				if page.Total != len(want) || len(page.Items) == 0 || len(page.Items) > perPage {
					t.Fatalf("%+v gave %d of %d rows", req, len(page.Items), page.Total)
				}
				for _, item := range page.Items {
					got = append(got, name(item))
				}
				if page.NextCursor == "" {
					break
				}
				if byCursor {
					req.Cursor = page.NextCursor
				} else {
					req.Page++
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%d a page, by cursor %t: got %q, want %q", perPage, byCursor, got, want)
			}
		}
	}
}

func TestPagingGivesEachRowOnce(t *testing.T) {
	names := []string{"ann", "bob", "cat", "dan", "rene", "rené", "zed", "émile"}
	eachStore(t, func(t *testing.T, s *Store) {
		check(t, s.Tx(t.Context(), func(tx *Tx) error {
			for i, name := range names {
				live := newSession(fmt.Sprint("live", i), testNow.Add(time.Hour))
				live.UserID = "id-" + name
				// Rows share times, and fractions of a second differ in length.
				at := testNow.Truncate(time.Second).Add(time.Duration(i/3) * 250 * time.Millisecond)
				check(t, tx.InsertUser(newUser(name)))
				check(t, tx.InsertSession(live))
				check(t, tx.InsertSession(newSession(fmt.Sprint("over", i), testNow)))
				check(t, tx.InsertAuditLogs([]model.AuditLog{
					{EventType: "wanted", UserID: name, CreatedAt: at}, {EventType: "other", CreatedAt: at},
				}))
			}
			return nil
		}))
		db, newestFirst := s.Read(t.Context()), slices.Clone(names)
		slices.Reverse(newestFirst)
		wantPages(t, func(req model.PageRequest) (model.Page[model.User], error) { return db.Users(model.UserFilter{}, req) }, func(u model.User) string { return u.Username }, names)
		wantPages(t, func(req model.PageRequest) (model.Page[model.SessionView], error) {
			return db.Sessions(model.SessionFilter{}, req, testNow)
		}, func(s model.SessionView) string { return s.Username }, newestFirst)
		wantPages(t, func(req model.PageRequest) (model.Page[model.AuditLog], error) {
			return db.AuditLogs(model.AuditFilter{EventType: "wanted"}, req)
		}, func(a model.AuditLog) string { return a.UserID }, newestFirst)
	})
}

func TestBadPageRequestIsRefused(t *testing.T) {
	encode := base64.RawURLEncoding.EncodeToString
	eachStore(t, func(t *testing.T, s *Store) {
		for _, req := range []model.PageRequest{
			{Page: 1, PerPage: 5, Cursor: "not base64!"},
			{Page: 1, PerPage: 5, Cursor: encode([]byte("ann"))},
			{Page: 1, PerPage: 5, Cursor: encode([]byte("9223372036854775807 1"))},
			{Page: 0, PerPage: 5},
			{Page: 1, PerPage: 0},
			{Page: 1, PerPage: model.MaxPerPage + 1},
			{Page: model.MaxCounted, PerPage: 5},
		} {
			if _, err := s.Read(t.Context()).AuditLogs(model.AuditFilter{}, req); !model.Is(err, model.ValidationFailed) {
				t.Errorf("%+v gave %v", req, err)
			}
		}
	})
}
