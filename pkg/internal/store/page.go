package store

import (
	"encoding/base64"

	"gorm.io/gorm"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

var errBadCursor = model.Invalid("cursor", "must be a next_cursor from this list")

// listing describes a list that can be paged.
type listing[T any] struct {
	rows  *gorm.DB                // the table and its filters
	load  func(*gorm.DB) *gorm.DB // optional: joins and columns that counting does not need
	order string

	position func(T) string                                      // a row's place in that order
	after    func(q *gorm.DB, position string) (*gorm.DB, error) // the rows beyond a place
}

func (l listing[T]) page(req model.PageRequest) (page model.Page[T], err error) {
	if err := req.Validate(); err != nil {
		return page, err
	}
	rows := l.rows.Session(&gorm.Session{})
	q := rows.Order(l.order).Limit(req.PerPage + 1)
	if l.load != nil {
		q = l.load(q)
	}
	if req.Cursor == "" {
		q = q.Offset((req.Page - 1) * req.PerPage)
	} else {
		position, err := base64.RawURLEncoding.DecodeString(req.Cursor)
		if err != nil {
			return page, errBadCursor
		}
		if q, err = l.after(q, string(position)); err != nil {
			return page, errBadCursor
		}
	}
	if page.Items, err = all[T](q); err != nil {
		return page, err
	}
	if len(page.Items) > req.PerPage {
		page.Items = page.Items[:req.PerPage]
		page.NextCursor = base64.RawURLEncoding.EncodeToString([]byte(l.position(page.Items[req.PerPage-1])))
	} else if req.Cursor == "" && req.Page == 1 {
		page.Total = len(page.Items)
		return page, nil
	}
	page.Total, err = countUpTo(rows, model.MaxCounted)
	return page, err
}

// countUpTo counts the rows of a query, and stops at limit.
func countUpTo(rows *gorm.DB, limit int) (n int, err error) {
	err = rows.Session(&gorm.Session{NewDB: true}).
		Raw("SELECT COUNT(*) FROM (?) AS counted", rows.Select("1").Limit(limit)).Scan(&n).Error
	return n, translate(err)
}
