package apptest

import (
	"fmt"
	"time"
)

// AddSessions inserts up to a million sessions of a user, as bare rows.
func (s *Server) AddSessions(userID string, n int, expiresAt time.Time) {
	s.t.Helper()
	const digits = "(SELECT 0 AS d UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 " +
		"UNION SELECT 5 UNION SELECT 6 UNION SELECT 7 UNION SELECT 8 UNION SELECT 9)"
	number, tables := "0", "(SELECT 1) AS one"
	for place := 1; place < n; place *= 10 {
		number += fmt.Sprintf(" + t%d.d * %[1]d", place)
		tables += fmt.Sprintf(", %s AS t%d", digits, place)
	}
	at := expiresAt.UTC().Format(time.DateTime)
	s.Exec(`INSERT INTO sessions (id, user_id, secret_hash, generation, parent, methods, remember, ip_address,
			user_agent, created_at, last_activity, expires_at, absolute_expires_at, end_reason)
		SELECT CAST(1000000 + `+number+` AS CHAR), ?, '', 1, 0, 'pwd', 0, '', '', ?, ?, ?, ?, ''
		FROM `+tables+` WHERE `+number+` < ?`, userID, at, at, at, at, n)
}
