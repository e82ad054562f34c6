package cli

import (
	"context"
	"crypto/tls"
	"fmt"
	"net/http"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/keyturn-auth/keyturn/pkg/internal/app"
)

// version is set by the linker in a release build.
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}

func (p *program) version() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Show the version", Args: arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			return p.report(map[string]string{"version": buildVersion(), "go": runtime.Version()},
				"keyturn %s (%s)", buildVersion(), runtime.Version())
		},
	}
}

func (p *program) migrate() *cobra.Command {
	return &cobra.Command{
		Use: "migrate", Short: "Bring the database's schema up to date", Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			options, err := p.options()
			if err != nil {
				return err
			}
			options.WaitForDatabase = true
			st, err := app.Connect(cmd.Context(), options)
			if err != nil {
				return err
			}
			defer st.Close()
			schema, err := st.Migrate(cmd.Context())
			if err != nil {
				return err
			}
			return p.report(schema, "The schema is up to date, at version %d.", schema.Version)
		},
	}
}

func (p *program) healthcheck() *cobra.Command {
	return &cobra.Command{
		Use: "healthcheck", Short: "Exit with 0 if the service on this machine is ready", Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := p.loadConfig()
			if err != nil {
				return err
			}
			if err := probe(cmd.Context(), localURL(cfg, cfg.Listen)+"/readyz"); err != nil {
				return fmt.Errorf("the service is not ready: %w", err)
			}
			return p.report(map[string]string{"status": "ok"}, "ok")
		},
	}
}

func probe(ctx context.Context, url string) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	anyName := &tls.Config{InsecureSkipVerify: true}                                                                                //nolint:gosec // the certificate is for the public name, and a probe holds no secret
	client := &http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: anyName}} // and no proxy
	res, err := client.Do(req)
	if err != nil {
		return err
	}
	defer res.Body.Close()
	if res.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s", url, res.Status)
	}
	return nil
}
