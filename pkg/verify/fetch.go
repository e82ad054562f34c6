package verify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"time"
)

const (
	fetchTimeout     = 5 * time.Second
	maxDocumentBytes = 1 << 20
)

// refusal is an answer that asking again is unlikely to change.
type refusal struct{ error }

func isRefusal(err error) bool { return errors.As(err, new(refusal)) }

// get returns the body of a 200.
func (c *Config) get(ctx context.Context, path string, withKey bool) (io.ReadCloser, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, c.URL+path, nil)
	if err != nil {
		return nil, refusal{err}
	}
	if withKey {
		req.SetBasicAuth(c.ClientID, c.ClientSecret)
	}
	res, err := c.HTTPClient.Do(req)
	if err != nil {
		return nil, err
	}
	if res.StatusCode == http.StatusOK {
		return res.Body, nil
	}
	defer res.Body.Close()
	var reply struct{ Message string }
	_ = json.NewDecoder(io.LimitReader(res.Body, 4<<10)).Decode(&reply) // a proxy's page has no message
	err = errors.New(strings.TrimSpace(fmt.Sprintf("%s answered %s. %s", req.URL, res.Status, reply.Message)))
	if res.StatusCode < http.StatusInternalServerError && res.StatusCode != http.StatusTooManyRequests {
		return nil, refusal{err}
	}
	return nil, err
}

func (c *Config) getJSON(ctx context.Context, path string, into any) error {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	body, err := c.get(ctx, path, false)
	if err != nil {
		return err
	}
	defer body.Close()
	if err := json.NewDecoder(io.LimitReader(body, maxDocumentBytes)).Decode(into); err != nil {
		return fmt.Errorf("%s%s is not Keyturn's JSON: %w", c.URL, path, err)
	}
	return nil
}

// backOff doubles from about 50 ms to about 2 s. The jitter keeps a fleet of
// backends from returning all at once.
func backOff(attempt int) time.Duration {
	limit := min(64*time.Millisecond<<min(attempt, 8), 2*time.Second)
	return limit/2 + rand.N(limit/2) //nolint:gosec // jitter
}
