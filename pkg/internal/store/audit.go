package store

import (
	"fmt"
	"time"

	"gorm.io/gorm"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// InsertAuditLogs adds audit rows.
func (tx *Tx) InsertAuditLogs(rows []model.AuditLog) error {
	return translate(tx.db.Create(&rows).Error)
}

func (r Reader) auditLogs(f model.AuditFilter) *gorm.DB {
	q := r.db.Model(&model.AuditLog{})
	q = whereSet(q, "event_type = ?", f.EventType)
	q = whereSet(q, "user_id = ?", f.UserID)
	q = whereSet(q, "auditable_type = ?", f.AuditableType)
	q = whereSet(q, "auditable_id = ?", f.AuditableID)
	if !f.From.IsZero() {
		q = q.Where("created_at >= ?", f.From.UTC())
	}
	if !f.To.IsZero() {
		q = q.Where("created_at < ?", f.To.UTC())
	}
	return q
}

// AuditLogs lists audit rows, newest first.
func (r Reader) AuditLogs(f model.AuditFilter, req model.PageRequest) (model.Page[model.AuditLog], error) {
	return listing[model.AuditLog]{
		rows:     r.auditLogs(f),
		order:    "created_at DESC, id DESC",
		position: func(a model.AuditLog) string { return fmt.Sprintf("%d %d", a.CreatedAt.UnixMicro(), a.ID) },
		after: func(q *gorm.DB, position string) (*gorm.DB, error) {
			var micros, id int64
			if _, err := fmt.Sscanf(position, "%d %d", &micros, &id); err != nil {
				return nil, err
			}
			at := time.UnixMicro(micros).UTC()
			if at.Year() < 1 || at.Year() > 9999 {
				return nil, errBadCursor
			}
			return q.Where("created_at <= ? AND (created_at < ? OR id < ?)", at, at, id), nil
		},
	}.page(req)
}
