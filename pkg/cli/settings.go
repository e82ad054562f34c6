package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keyturn-auth/keyturn/pkg/internal/app"
	"github.com/keyturn-auth/keyturn/pkg/internal/clock"
	"github.com/keyturn-auth/keyturn/pkg/internal/config"
)

// settingFlags are the flags that give settings.
type settingFlags struct {
	file  string
	named map[string]*string // by key
	pairs []string
}

func (f *settingFlags) register(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVar(&f.file, "config", "", "read settings from this YAML `file`")
	flags.StringArrayVar(&f.pairs, "set", nil, "give any setting as `key=value`; may be repeated")
	f.named = map[string]*string{}
	for _, key := range []string{"env", "listen", "issuer", "data_dir", "database.url"} {
		f.named[key] = flags.String(strings.NewReplacer(".", "-", "_", "-").Replace(key), "", "the setting "+key)
	}
}

func (p *program) loadConfig() (*config.Config, error) {
	flags := map[string]string{}
	for _, pair := range p.settings.pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, errors.New("--set takes key=value, as in --set tokens.access_ttl=5m")
		}
		flags[key] = value
	}
	for key, value := range p.settings.named {
		if *value != "" {
			flags[key] = *value
		}
	}
	return config.Load(config.Sources{Flags: flags, Environ: p.environ, DotEnv: p.dotEnv, File: p.settings.file})
}

func (p *program) options() (app.Options, error) {
	cfg, err := p.loadConfig()
	if err != nil {
		return app.Options{}, err
	}
	var level slog.Level
	if err := level.UnmarshalText([]byte(cfg.Log.Level)); err != nil {
		return app.Options{}, err
	}
	options := &slog.HandlerOptions{Level: level}
	var handler slog.Handler = slog.NewTextHandler(p.stderr, options)
	if cfg.LogFormat() == "json" {
		handler = slog.NewJSONHandler(p.stderr, options)
	}
	return app.Options{Config: cfg, Log: slog.New(handler), Now: clock.System}, nil
}

// withApp makes a command's body from a function that needs the services.
func (p *program) withApp(f func(ctx context.Context, a *app.App, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		options, err := p.options()
		if err != nil {
			return err
		}
		a, err := app.Open(cmd.Context(), options)
		if err != nil {
			return err
		}
		err = f(cmd.Context(), a, args)
		a.SealAudit(cmd.Context())
		return errors.Join(err, a.Close())
	}
}

// withExistingApp is withApp for a command whose success on a new, empty
// database would be taken for success on the real one.
func (p *program) withExistingApp(f func(ctx context.Context, a *app.App, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		cfg, err := p.loadConfig()
		if err != nil {
			return err
		}
		if target, err := cfg.DatabaseTarget(); err == nil && target.MySQL == nil {
			if _, err := os.Stat(target.SQLitePath); err != nil {
				return fmt.Errorf("there is no database at %s; run this with the service's settings, in its folder", target.SQLitePath)
			}
		}
		return p.withApp(f)(cmd, args)
	}
}

func (p *program) configCheck() *cobra.Command {
	return &cobra.Command{
		Use: "check", Short: "Check the settings, and show each with its source", Args: arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			cfg, err := p.loadConfig()
			if err != nil {
				return err
			}
			if err := app.Check(cfg); err != nil {
				return err
			}
			settings := cfg.Settings()
			if p.json {
				return p.printJSON(map[string]any{"valid": true, "settings": settings, "warnings": cfg.Warnings()})
			}
			table := p.table("KEY", "VALUE", "SOURCE")
			for _, s := range settings {
				table.row(s.Key, cmp.Or(s.Value, "-"), s.Source)
			}
			return errors.Join(table.Flush(), p.say("The settings are valid.%s", strings.Join(append([]string{""}, cfg.Warnings()...), "\nWarning: ")))
		},
	}
}
