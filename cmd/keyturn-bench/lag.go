package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/keyturn-auth/keyturn/pkg/verify"
)

func lagCommand() *cobra.Command {
	var count, logouts int
	var audience string
	cmd := &cobra.Command{
		Use: "lag REPLICA_URL...", Short: "Time how long a logout takes to reach attached verifiers", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, replicas []string) error {
			ctx := cmd.Context()
			k, err := meetKeyturn(ctx, replicas[0])
			if err != nil {
				return err
			}
			var about struct{ Issuer string }
			if _, err := get(k.url+"/.well-known/oauth-authorization-server", nil).do(ctx, &about); err != nil {
				return err
			}
			var verifiers []*verify.Verifier
			for i := range count {
				v, err := verify.New(ctx, verify.Config{
					Issuer: about.Issuer, URL: replicas[i%len(replicas)], Audience: audience, ClientID: k.clientID, ClientSecret: k.secret,
				})
				if err != nil {
					return err
				}
				defer v.Close()
				verifiers = append(verifiers, v)
			}
			var lags []time.Duration
			for i := range logouts {
				more, err := timeLogout(ctx, k, replicas[i%len(replicas)], slices.Clone(verifiers))
				if err != nil {
					return err
				}
				lags = append(lags, more...)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Revocation lag, %d replicas, %d verifiers, %d logouts: p50 %.0f ms, p99 %.0f ms, longest %.0f ms\n",
				len(replicas), count, logouts, millis(percentile(lags, 50)), millis(percentile(lags, 99)), millis(percentile(lags, 100)))
			return err
		},
	}
	cmd.Flags().IntVar(&count, "verifiers", 100, "verifiers, spread over the replicas")
	cmd.Flags().IntVar(&logouts, "logouts", 100, "sessions to end")
	cmd.Flags().StringVar(&audience, "audience", "api", "Keyturn's setting audience")
	return cmd
}

// timeLogout counts from before the logout is sent until each verifier refuses the token.
func timeLogout(ctx context.Context, k *keyturn, replica string, waiting []*verify.Verifier) (lags []time.Duration, err error) {
	held, err := k.signIn(ctx)
	if err != nil {
		return nil, err
	}
	for _, v := range waiting {
		if _, err := v.Verify(ctx, held.Access); err != nil {
			return nil, err
		}
	}
	time.Sleep(rand.N(100 * time.Millisecond)) //nolint:gosec // out of step with the replicas' polling
	began := time.Now()
	if _, err := post(replica+"/api/auth/logout", bearer(held.Access), nil).do(ctx, nil); err != nil {
		return nil, err
	}
	for ; len(waiting) > 0; time.Sleep(time.Millisecond) {
		if time.Since(began) > patience {
			return nil, fmt.Errorf("%d verifiers did not learn of a logout in %s", len(waiting), patience)
		}
		waiting = slices.DeleteFunc(waiting, func(v *verify.Verifier) bool {
			_, err := v.Verify(ctx, held.Access)
			revoked := errors.Is(err, verify.ErrRevoked)
			if revoked {
				lags = append(lags, time.Since(began))
			}
			return revoked
		})
	}
	return lags, nil
}
