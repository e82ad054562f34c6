package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
)

// The jobs that are measured.
const (
	jobRefresh     = "refresh"
	jobLoneRefresh = "refresh, one client"
	jobFlooded     = "refresh in a login flood"
	jobMint        = "mint, no rotation"
	jobCheck       = "online check"
	jobForward     = "forward auth"
	jobIntrospect  = "introspection"
	jobLogin       = "login"
	jobSign        = "sign ES256"
	jobEmpty       = "empty handler"
	jobHash        = "bare Argon2id"
)

// password is that of every user whom a run makes.
var password = rand.Text()

func newName() string { return "bench-" + strings.ToLower(rand.Text()[:12]) }

var errWrongReply = errors.New("the reply was a success, but not the right one")

// tokens is what a client of a rotating system holds.
type tokens struct {
	Access  string `json:"access_token"`
	Refresh string `json:"refresh_token"`
}

func isJWT(token string) bool { return strings.Count(token, ".") == 2 }

// rotate is a client that always presents the token of its last reply. A reply
// without a new one, as inside a grace period, is wrong.
func rotate(held tokens, ask func(refreshToken string) request) step {
	return func(ctx context.Context) error {
		var next tokens
		if _, err := ask(held.Refresh).do(ctx, &next); err != nil {
			return err
		}
		if !isJWT(next.Access) || next.Refresh == "" || next.Refresh == held.Refresh {
			return errWrongReply
		}
		held = next
		return nil
	}
}

// expect is a client that repeats a request, and judges each reply.
func expect[T any](r request, right func(T) bool) step {
	return func(ctx context.Context) error {
		var body T
		if _, err := r.do(ctx, &body); err != nil {
			return err
		}
		if !right(body) {
			return errWrongReply
		}
		return nil
	}
}

type introspection struct {
	Active bool `json:"active"`
}

func isActive(i introspection) bool { return i.Active }

// enlist makes n clients, each with a step for every one of the jobs.
func enlist(system string, n int, jobs []string, signIn func() ([]step, error)) ([]workload, error) {
	workloads := make([]workload, len(jobs))
	for range n {
		steps, err := signIn()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", system, err)
		}
		for i, job := range jobs {
			workloads[i] = workload{system: system, job: job, clients: append(workloads[i].clients, steps[i])}
		}
	}
	return workloads, nil
}
