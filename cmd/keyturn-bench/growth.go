package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
)

func growthCommand() *cobra.Command {
	var s schedule
	cmd := &cobra.Command{
		Use: "growth SMALL_URL LARGE_URL", Short: "Compare two Keyturns whose databases differ in size", Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			small, err := readers(cmd.Context(), "small", args[0], s.clients)
			if err != nil {
				return err
			}
			large, err := readers(cmd.Context(), "large", args[1], s.clients)
			if err != nil {
				return err
			}
			var workloads []workload
			for i := range small {
				workloads = append(workloads, small[i], large[i])
			}
			results, err := s.measure(cmd.Context(), workloads)
			if err != nil {
				return err
			}
			var ratios []ratio
			for pair := range slices.Chunk(results, 2) {
				ratios = append(ratios, ratio{pair[0].job + ", large to small", pair[1].rate, pair[0].rate, 0.8})
			}
			if _, err := fmt.Fprint(cmd.OutOrStdout(), table(results), ratioTable(ratios)); err != nil {
				return err
			}
			return wrongReplies(results)
		},
	}
	s.register(cmd)
	return cmd
}

// readers makes the workloads that a large table could slow down.
func readers(ctx context.Context, name, address string, n int) ([]workload, error) {
	k, err := meetKeyturn(ctx, address)
	if err != nil {
		return nil, err
	}
	type list struct {
		Sessions []struct{} `json:"sessions"`
		Events   []struct{} `json:"audit_logs"`
	}
	filled := func(l list) bool { return len(l.Sessions)+len(l.Events) > 0 }
	jobs := []string{jobRefresh, "own sessions", "all sessions", "audit page", "audit page by event"}
	return enlist(name, max(n, 1), jobs, func() ([]step, error) {
		held, err := k.signIn(ctx)
		return []step{
			rotate(held, k.refresh),
			expect(get(address+"/api/auth/sessions", bearer(held.Access)), filled),
			expect(get(address+"/api/admin/sessions", k.apiKey), filled),
			expect(get(address+"/api/admin/audit-logs", k.apiKey), filled),
			expect(get(address+"/api/admin/audit-logs?event_type=auth.login.success", k.apiKey), filled),
		}, err
	})
}
