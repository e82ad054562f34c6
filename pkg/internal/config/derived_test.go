package config

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

func TestIssuerFor(t *testing.T) {
	for _, tc := range []struct {
		issuer string
		port   int
		want   string
	}{
		{"", 0, "http://localhost:8080"},
		{"", 9000, "http://localhost:9000"},
		{"https://example.com/auth/", 9000, "https://example.com/auth"},
	} {
		c := Default()
		c.Issuer = tc.issuer
		if got := c.IssuerFor(tc.port); got != tc.want {
			t.Errorf("got %s, want %s", got, tc.want)
		}
	}
}

func TestResolveSecretAgreesUnderRace(t *testing.T) {
	c := Default()
	c.DataDir = filepath.Join(t.TempDir(), "data")
	secrets := make([]string, 8)
	var wg sync.WaitGroup
	for i := range secrets {
		wg.Go(func() {
			var err error
			if secrets[i], err = c.ResolveSecret(); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	for _, s := range secrets {
		if s != secrets[0] || len(s) < minSecretLength {
			t.Fatalf("got %q", secrets)
		}
	}
	for name, want := range map[string]os.FileMode{"": 0o700, "secret": 0o600} {
		info, err := os.Stat(filepath.Join(c.DataDir, name))
		if err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != want {
			t.Errorf("%q: got %v, %v", name, info, err)
		}
	}
	c.Env = "production"
	if _, err := c.ResolveSecret(); err == nil {
		t.Error("production used the development secret")
	}
}
