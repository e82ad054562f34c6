package httpapi

import (
	"encoding/json"

	"github.com/labstack/echo/v4"

	"github.com/keyturn-auth/keyturn/pkg/internal/httpapi/oapi"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// ListAuditLogs lists audit rows.
func (a *API) ListAuditLogs(c echo.Context, p oapi.ListAuditLogsParams) error {
	filter := model.AuditFilter{EventType: p.EventType, UserID: p.UserID, AuditableType: p.AuditableType, AuditableID: p.AuditableID}
	if err := filter.SetPeriod(p.From, p.To); err != nil {
		return err
	}
	return a.replyAuditLogs(c, filter, pageRequest(p.Page, p.PerPage, p.Cursor))
}

func (a *API) replyAuditLogs(c echo.Context, filter model.AuditFilter, req model.PageRequest) error {
	ctx, actor := caller(c)
	page, err := a.Audit.List(ctx, actor, filter, req)
	if err != nil {
		return err
	}
	return replyOK(c, oapi.AuditLogList{
		AuditLogs: each(page.Items, auditLog),
		Total:     page.Total, Page: req.Page, PerPage: req.PerPage, NextCursor: nullIfEmpty(page.NextCursor),
	})
}

func auditLog(row model.AuditLog) oapi.AuditLog {
	return oapi.AuditLog{
		ID:            row.ID,
		EventType:     row.EventType,
		UserID:        nullIfEmpty(row.UserID),
		UserType:      oapi.AuditLogUserType(row.UserType),
		AuditableType: row.AuditableType,
		AuditableID:   nullIfEmpty(row.AuditableID),
		OldValues:     auditValues(row.OldValues),
		NewValues:     auditValues(row.NewValues),
		Meta:          auditValues(row.Meta),
		IPAddress:     row.IPAddress,
		UserAgent:     row.UserAgent,
		CreatedAt:     row.CreatedAt.UTC(),
	}
}

// auditValues keeps one damaged row from making a whole page unreadable.
func auditValues(stored *string) json.RawMessage {
	if stored == nil {
		return nil
	}
	if raw := json.RawMessage(*stored); json.Valid(raw) {
		return raw
	}
	wrapped, _ := json.Marshal(map[string]string{"unreadable": *stored}) // strings always encode
	return wrapped
}
