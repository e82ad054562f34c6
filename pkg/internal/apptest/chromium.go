package apptest

import (
	"context"
	"encoding/json"
	"os/exec"
	"testing"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/testenv"
)

// Chromium runs a Node script that drives a real browser, and that must
// succeed. The script imports testdata/chromium.js, which hands it the values.
func Chromium(t testing.TB, script string, values JSON) *Reply {
	t.Helper()
	values["chromium"], values["password"] = testenv.Need(t, "chromium", "chromium"), Password
	encoded, err := json.Marshal(values)
	Must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	return Run(t, exec.CommandContext(ctx, testenv.Node(t), script, string(encoded)))
}
