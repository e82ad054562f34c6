package config

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"
	"unicode/utf8"
)

// ResolveSecret returns Secret. In development, if that is unset, it returns
// the one kept in DataDir, which the first caller creates.
func (c *Config) ResolveSecret() (string, error) {
	if c.Secret != "" {
		return c.Secret, nil
	}
	if c.Production() {
		return "", errors.New("secret is needed in production; set KEYTURN_SECRET or KEYTURN_SECRET_FILE")
	}
	path := filepath.Join(c.DataDir, "secret")
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := createSecret(path); err != nil && !errors.Is(err, fs.ErrExist) {
			return "", fmt.Errorf("creating the development secret: %w; make data_dir writable or set KEYTURN_SECRET", err)
		}
	}
	// Without hard links, another process may have the file open and empty.
	for range 20 {
		if info, err := os.Stat(path); err != nil || info.Size() > 0 {
			break
		}
		time.Sleep(25 * time.Millisecond)
	}
	data, err := readBounded(path)
	if err != nil {
		return "", fmt.Errorf("the development secret %s %w", path, err)
	}
	secret := dropNewline(decodeText(data))
	if utf8.RuneCountInString(secret) < minSecretLength {
		// Replacing it unasked would lock away whatever it protects.
		return "", fmt.Errorf("the development secret %s has fewer than 32 characters; restore it, or delete it and the database to start afresh", path)
	}
	return secret, nil
}

// createSecret links a finished file into place. Unlike a rename, a link fails
// if another process got there first, so all of them end up with one secret.
func createSecret(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	random := make([]byte, 32)
	rand.Read(random)
	line := base64.RawURLEncoding.EncodeToString(random) + "\n"

	draft := path + "." + rand.Text()
	defer func() { _ = os.Remove(draft) }()
	if err := writeNew(draft, line); err != nil {
		return err
	}
	if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// Some shared folders have no hard links.
	return writeNew(path, line)
}

func writeNew(path, text string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	return errors.Join(err, f.Sync(), f.Close())
}
