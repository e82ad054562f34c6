package app

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"

	"github.com/keyturn-auth/keyturn/pkg/internal/certs"
	"github.com/keyturn-auth/keyturn/pkg/internal/config"
	"github.com/keyturn-auth/keyturn/pkg/internal/dburl"
)

// ServerTLS returns nil unless the service is to speak TLS itself.
func ServerTLS(cfg *config.Config, log *slog.Logger) (*tls.Config, error) {
	if cfg.TLS.CertFile == "" {
		return nil, nil
	}
	server, err := certs.Server(cfg.TLS.CertFile, cfg.TLS.KeyFile, log)
	if err != nil {
		return nil, fmt.Errorf("tls.cert_file and tls.key_file must be a PEM certificate chain and its key: %w", err)
	}
	return server, nil
}

// databaseTarget makes database.ca_file binding: no option in the URL can weaken it.
func databaseTarget(cfg *config.Config) (dburl.Target, error) {
	target, err := cfg.DatabaseTarget()
	if err != nil || cfg.Database.CAFile == "" {
		return target, err
	}
	if target.MySQL == nil || target.MySQL.Net == "unix" {
		return target, errors.New("database.ca_file needs a database.url with a MySQL server's host")
	}
	host, _, _ := net.SplitHostPort(target.MySQL.Addr)
	target.MySQL.AllowFallbackToPlaintext = false
	if target.MySQL.TLS, err = certs.Client(host, cfg.Database.CAFile); err != nil {
		return target, fmt.Errorf("database.ca_file: %w", err)
	}
	return target, nil
}
