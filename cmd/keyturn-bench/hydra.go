package main

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

// hydraRedirect is never fetched: the code is read from the redirect to it.
const hydraRedirect = "http://127.0.0.1/callback"

// hydra is Ory Hydra with a public client. The driver plays its login and
// consent app, through the admin API.
type hydra struct{ url, admin, client string }

func hydraWorkloads(ctx context.Context, address, admin string, n int) ([]workload, error) {
	h := hydra{address, admin, newName()}
	_, err := post(admin+"/admin/clients", nil, object{
		"client_id": h.client, "token_endpoint_auth_method": "none", "redirect_uris": []string{hydraRedirect},
		"grant_types": []string{"authorization_code", "refresh_token"}, "response_types": []string{"code"}, "scope": "offline_access",
	}).do(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("%w; is --hydra-admin right?", err)
	}
	return enlist("Ory Hydra", n, []string{jobRefresh, jobCheck}, func() ([]step, error) {
		refreshed, err := h.signIn(ctx)
		if err != nil {
			return nil, err
		}
		checked, err := h.signIn(ctx) // a refresh revokes the access token before it
		return []step{
			rotate(refreshed, func(token string) request {
				return h.token(url.Values{"grant_type": {"refresh_token"}, "refresh_token": {token}})
			}),
			expect(post(admin+"/admin/oauth2/introspect", nil, url.Values{"token": {checked.Access}}), isActive),
		}, err
	})
}

func (h hydra) token(form url.Values) request {
	form.Set("client_id", h.client)
	return post(h.url+"/oauth2/token", nil, form)
}

// signIn walks the authorization code flow with PKCE.
func (h hydra) signIn(ctx context.Context) (held tokens, err error) {
	verifier := rand.Text() + rand.Text()
	challenge := sha256.Sum256([]byte(verifier))
	var b browser
	query, err := b.redirected(ctx, h.url+"/oauth2/auth?"+url.Values{
		"client_id": {h.client}, "response_type": {"code"}, "scope": {"offline_access"}, "redirect_uri": {hydraRedirect}, "state": {rand.Text()},
		"code_challenge": {base64.RawURLEncoding.EncodeToString(challenge[:])}, "code_challenge_method": {"S256"},
	}.Encode())
	if err == nil {
		query, err = h.accept(ctx, &b, "login", query, object{"subject": newName()})
	}
	if err == nil {
		query, err = h.accept(ctx, &b, "consent", query, object{"grant_scope": []string{"offline_access"}})
	}
	if err == nil {
		_, err = h.token(url.Values{
			"grant_type": {"authorization_code"}, "code": {query.Get("code")}, "redirect_uri": {hydraRedirect}, "code_verifier": {verifier},
		}).do(ctx, &held)
	}
	return held, err
}

func (h hydra) accept(ctx context.Context, b *browser, stage string, query url.Values, answer object) (url.Values, error) {
	var next struct {
		Address string `json:"redirect_to"`
	}
	address := h.admin + "/admin/oauth2/auth/requests/" + stage + "/accept?" + query.Encode()
	if _, err := (request{http.MethodPut, address, nil, answer}).do(ctx, &next); err != nil {
		return nil, err
	}
	// Hydra names itself by its issuer. Stay with the address that we were given.
	_, rest, _ := strings.Cut(next.Address, "?")
	return b.redirected(ctx, h.url+"/oauth2/auth?"+rest)
}

// browser keeps cookies.
type browser struct{ cookies []string }

func (b *browser) header() http.Header { return http.Header{"Cookie": {strings.Join(b.cookies, "; ")}} }

func (b *browser) keep(header http.Header) {
	for _, line := range header.Values("Set-Cookie") {
		pair, _, _ := strings.Cut(line, ";")
		b.cookies = append(b.cookies, pair)
	}
}

// redirected returns the query of the address that a page redirects to.
func (b *browser) redirected(ctx context.Context, address string) (url.Values, error) {
	res, err := get(address, b.header()).send(ctx)
	if err != nil {
		return nil, err
	}
	b.keep(res.header)
	next, err := url.Parse(res.header.Get("Location"))
	if err != nil || res.status/100 != 3 || next.Query().Has("error") {
		return nil, fmt.Errorf("the sign-in stopped with %d at %q", res.status, res.header.Get("Location"))
	}
	return next.Query(), nil
}
