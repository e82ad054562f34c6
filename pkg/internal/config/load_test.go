package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// hidden stands for a secret: no message or listing may contain it.
const (
	hidden     = "hunter2"
	longSecret = hidden + "-0123456789abcdef0123456789"
)

type input struct {
	flags        map[string]string
	env          string // space-separated, without the prefix
	dotEnv, yaml string
}

func (in input) load(t *testing.T) (*Config, error) {
	t.Chdir(t.TempDir())
	src := Sources{Flags: in.flags, DotEnv: ".env"}
	for pair := range strings.FieldsSeq(in.env) {
		src.Environ = append(src.Environ, envPrefix+pair)
	}
	if in.yaml != "" {
		src.File = "k.yaml"
	}
	for name, text := range map[string]string{
		".env": in.dotEnv, "k.yaml": in.yaml, "pw": hidden + "\n\r\n", "other.yaml": "audience: other",
	} {
		if text == "" {
			continue
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(src)
}

func TestLoad(t *testing.T) {
	const dotEnv, yaml = "KEYTURN_AUDIENCE=d", "audience: y"
	for name, tc := range map[string]struct {
		in                input
		key, want, source string
	}{
		"flag":            {input{map[string]string{"audience": "f"}, "AUDIENCE=e", dotEnv, yaml}, "audience", "f", "flag"},
		"environment":     {input{nil, "AUDIENCE=e", dotEnv, yaml}, "audience", "e", "environment"},
		"empty is unset":  {input{nil, "AUDIENCE=", dotEnv, yaml}, "audience", "d", ".env"},
		"file":            {input{yaml: yaml}, "audience", "y", "file"},
		"only comments":   {input{yaml: "# none\n"}, "audience", "api", "default"},
		"empty section":   {input{yaml: "---\nlog:\naudience:\n"}, "audience", "api", "default"},
		"named in .env":   {input{dotEnv: "KEYTURN_CONFIG=other.yaml"}, "audience", "other", "file"},
		"File wins":       {input{env: "CONFIG=other.yaml", yaml: yaml}, "audience", "y", "file"},
		"last wins":       {input{dotEnv: dotEnv + "\r\nKEYTURN_AUDIENCE=z\r\n"}, "audience", "z", ".env"},
		"UTF-8 mark":      {input{dotEnv: "\ufeff" + dotEnv}, "audience", "d", ".env"},
		"UTF-16":          {input{dotEnv: "\xff\xfe" + strings.Join(strings.Split(dotEnv, ""), "\x00") + "\x00"}, "audience", "d", ".env"},
		"as written":      {input{yaml: "bootstrap:\n  password: 0123"}, "bootstrap.password", "0123", "file"},
		"dotted":          {input{yaml: "bootstrap.password: 1e5"}, "bootstrap.password", "1e5", "file"},
		"secret file":     {input{env: "BOOTSTRAP_PASSWORD_FILE=pw"}, "bootstrap.password", hidden + "\n", "environment"},
		"overridden file": {input{env: "BOOTSTRAP_PASSWORD=x", yaml: "bootstrap.password_file: gone"}, "bootstrap.password", "x", "environment"},
		"days":            {input{env: "SESSIONS_REMEMBER_FOR=1d12h"}, "sessions.remember_for", "1d12h", "environment"},
		"zero":            {input{env: "KEYS_ROTATE_EVERY=0"}, "keys.rotate_every", "0", "environment"},
		"list":            {input{env: "TRUSTED_PROXIES=10.1.2.3/8,::1,"}, "trusted_proxies", "10.0.0.0/8,::1/128", "environment"},
		"sequence":        {input{yaml: "trusted_proxies: [10.0.0.1]"}, "trusted_proxies", "10.0.0.1/32", "file"},
		"not ours": {input{env: "TEST_X=1 URL=x CLIENT_ID=x CLIENT_SECRET=x SERVICE_HOST=x DB_SERVICE_PORT_SQL=1 PORT=tcp://x PORT_8080_TCP_ADDR=x"},
			"audience", "api", "default"},
	} {
		t.Run(name, func(t *testing.T) {
			c, err := tc.in.load(t)
			if err != nil {
				t.Fatal(err)
			}
			for i, s := range c.Settings() {
				if s.Key == tc.key {
					if got := encode(fields[i].in(c)); got != tc.want || s.Source != tc.source {
						t.Errorf("got %q from %s, want %q from %s", got, s.Source, tc.want, tc.source)
					}
					return
				}
			}
			t.Error("the key is not listed")
		})
	}
}

func TestLoadRefuses(t *testing.T) {
	for _, tc := range []struct {
		in   input
		want string
	}{
		{input{env: "SECERT=" + hidden}, "did you mean KEYTURN_SECRET?"},
		{input{env: "PORT=8080"}, "did you mean KEYTURN_LISTEN?"},
		{input{yaml: "tokens:\n  acess_ttl: 1m"}, "(k.yaml:2): is not a setting; did you mean tokens.access_ttl?"},
		{input{yaml: "access_ttl: 1m"}, "did you mean tokens.access_ttl?"},
		{input{yaml: "token:\n  type: JWT"}, "did you mean tokens?"},
		{input{dotEnv: "\nKEYTURN_TOKENS_ACCESS_TTL=600"}, "tokens.access_ttl (.env:2, KEYTURN_TOKENS_ACCESS_TTL): 600 has no unit; write 600s"},
		{input{dotEnv: "KEYTURN_SECRET='" + hidden}, "unbalanced quotes"},
		{input{dotEnv: "KEYTURN_SECRET " + hidden}, "write NAME=value"},
		{input{dotEnv: strings.Repeat("#", maxFileSize+1)}, "larger than"},
		{input{env: "CONFIG=gone.yaml"}, "(gone.yaml): cannot be read"},
		{input{env: "SECRET_FILE=" + hidden}, "names a file that cannot be read"},
		{input{env: "SECRET_FILE=pw SECRET=" + longSecret}, "keep one"},
		{input{yaml: "log.level: info\nlog:\n  level: warn"}, "(k.yaml:1); keep one"},
		{input{yaml: "secret: *" + hidden}, "not valid YAML"},
		{input{yaml: "secret: !" + hidden}, "single quotes"},
		{input{yaml: "secret: &" + hidden}, "single quotes"},
		{input{yaml: "secret: [" + hidden + "]"}, "not a list"},
		{input{yaml: "database: " + hidden}, "such as database.url"},
		{input{yaml: "KEYTURN_SECRET=" + hidden}, "key: value"},
		{input{env: "KEYS_ROTATE_EVERY=999999d"}, "not a duration"},
		{input{env: "TRUSTED_PROXIES=proxy"}, "10.0.0.0/8"},
		{input{env: "ENV=production LISTEN=8080 AUDIT_REFRESHES=maybe"}, "4 problems"},
		{input{env: "SECRET=" + hidden}, "at least 32"},
		{input{env: "ISSUER=https://u:" + hidden + "@example.com"}, "no query"},
		{input{env: "DATABASE_URL=mysql://u:" + hidden + "@db"}, "names no database"},
		{input{env: "TOKENS_ALGORITHM=HS256"}, "tokens.hmac_secret (default)"},
		{input{env: "SECRET=" + longSecret + " TOKENS_HMAC_SECRET=" + longSecret}, "must differ"},
		{input{env: "TOKENS_ACCESS_TTL=2d"}, "from 1s to 1d"},
		{input{env: "KEYS_ROTATE_EVERY=3h"}, "longer than keys.publish_ahead"},
		{input{env: "DATABASE_MAX_CONNECTIONS=1"}, "2 or more"},
		{input{env: "LOG_FORMAT=xml"}, "text, json"},
	} {
		t.Run(tc.want, func(t *testing.T) {
			_, err := tc.in.load(t)
			if err == nil || !strings.Contains(err.Error(), tc.want) || strings.Contains(err.Error(), hidden) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestSettingsMaskSecrets(t *testing.T) {
	c, err := input{env: "SECRET=" + longSecret + " DATABASE_URL=mysql://u:" + hidden + "@db/k"}.load(t)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range c.Settings() {
		if strings.Contains(s.Value, hidden) || s.Key == "database.url" && s.Value != "mysql://u@db:3306/k" {
			t.Errorf("shown as %+v", s)
		}
	}
}

func TestALegacyEncodingIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), ".env")
	if err := os.WriteFile(path, []byte("KEYTURN_BOOTSTRAP_USERNAME=ren\xe9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(Sources{DotEnv: path}); err == nil || !strings.Contains(err.Error(), "save it as UTF-8") {
		t.Errorf("got %v", err)
	}
}
