package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

const ours = "Keyturn"

// field is the servers of one run. An empty address is left out.
type field struct {
	keyturn, ceilings, hydra, hydraAdmin, betterAuth, supabase string
	variants                                                   []string
}

func (s *schedule) register(cmd *cobra.Command) {
	cmd.Flags().IntVar(&s.clients, "clients", 32, "clients at once")
	cmd.Flags().IntVar(&s.rounds, "rounds", 5, "runs of each workload")
	cmd.Flags().DurationVar(&s.length, "duration", 3*time.Second, "length of a run")
}

func ratesCommand() *cobra.Command {
	var f field
	var s schedule
	var jobs []string
	var chartFile string
	cmd := &cobra.Command{
		Use: "rates", Short: "Measure rates and latencies in interleaved runs", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			workloads, err := f.workloads(cmd.Context(), s.clients)
			if err != nil {
				return err
			}
			workloads = slices.DeleteFunc(workloads, func(w workload) bool { return len(jobs) > 0 && !slices.Contains(jobs, w.job) })
			if len(workloads) == 0 {
				return errors.New("there is nothing to measure; give a server's URL, such as --keyturn, and check any --job")
			}
			results, err := s.measure(cmd.Context(), workloads)
			if err != nil {
				return err
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), table(results), ratioTable(targets(results)))
			if chartFile != "" && err == nil {
				err = os.WriteFile(chartFile, []byte(chart(results)), 0o600)
			}
			return errors.Join(err, wrongReplies(results))
		},
	}
	s.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.keyturn, "keyturn", "", "URL of Keyturn, with rate limits off")
	flags.StringArrayVar(&f.variants, "variant", nil, "NAME=URL of another Keyturn, for refreshes only")
	flags.StringVar(&f.ceilings, "ceilings", "", "URL of the command ceilings")
	flags.StringVar(&f.hydra, "hydra", "", "public URL of Ory Hydra, with JWT access tokens")
	flags.StringVar(&f.hydraAdmin, "hydra-admin", "", "its admin URL")
	flags.StringVar(&f.betterAuth, "better-auth", "", "URL of Better Auth, with the JWT plugin")
	flags.StringVar(&f.supabase, "supabase", "", "URL of Supabase Auth, with sign-ups confirmed automatically")
	flags.StringArrayVar(&jobs, "job", nil, "measure only this job, as the table names it")
	flags.StringVar(&chartFile, "chart", "", "write an SVG chart to this file")
	cmd.MarkFlagsRequiredTogether("hydra", "hydra-admin")
	return cmd
}

func (f field) workloads(ctx context.Context, n int) (all []workload, err error) {
	if n < 1 {
		return nil, errors.New("--clients must be at least 1")
	}
	add := func(address string, enlist func() ([]workload, error)) {
		if address != "" && err == nil {
			var more []workload
			more, err = enlist()
			all = append(all, more...)
		}
	}
	addKeyturn := func(name, address string, enlist func(*keyturn, context.Context, string, int) ([]workload, error)) {
		add(address, func() ([]workload, error) {
			k, err := meetKeyturn(ctx, address)
			if err != nil {
				return nil, err
			}
			return enlist(k, ctx, name, n)
		})
	}
	addKeyturn(ours, f.keyturn, (*keyturn).workloads)
	add(f.ceilings, func() ([]workload, error) { return ceilingWorkloads(f.ceilings, n), nil })
	add(f.hydra, func() ([]workload, error) { return hydraWorkloads(ctx, f.hydra, f.hydraAdmin, n) })
	add(f.betterAuth, func() ([]workload, error) { return betterAuthWorkloads(ctx, f.betterAuth, n) })
	add(f.supabase, func() ([]workload, error) { return supabaseWorkloads(ctx, f.supabase, n) })
	for _, variant := range f.variants {
		name, address, _ := strings.Cut(variant, "=")
		if address == "" {
			return nil, fmt.Errorf("--variant %q must read NAME=URL", variant)
		}
		addKeyturn(ours+", "+name, address, (*keyturn).refreshes)
	}
	return all, err
}
