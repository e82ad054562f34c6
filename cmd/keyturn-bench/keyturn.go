package main

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"os"
)

// keyturn is a server, with the credentials to drive it.
type keyturn struct {
	url              string
	clientID, secret string
	apiKey           http.Header
}

// meetKeyturn makes an API key as the first administrator, whose name and
// password it takes from the variables that the server reads.
func meetKeyturn(ctx context.Context, address string) (*keyturn, error) {
	k := &keyturn{url: address}
	var admin tokens
	credentials := object{"username": cmp.Or(os.Getenv("KEYTURN_BOOTSTRAP_USERNAME"), "admin"), "password": os.Getenv("KEYTURN_BOOTSTRAP_PASSWORD")}
	if _, err := post(address+"/api/auth/login", nil, credentials).do(ctx, &admin); err != nil {
		return nil, fmt.Errorf("%w; set KEYTURN_BOOTSTRAP_PASSWORD to the administrator's password", err)
	}
	var key struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
	}
	permissions := []string{"tokens:verify", "users:write", "sessions:read", "audit:read"}
	_, err := post(address+"/api/admin/api-keys", bearer(admin.Access), object{"name": newName(), "permissions": permissions}).do(ctx, &key)
	k.clientID, k.secret = key.ID, key.Secret
	k.apiKey = http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(key.ID+":"+key.Secret))}}
	return k, err
}

// addUser returns the request that logs a new user in.
func (k *keyturn) addUser(ctx context.Context) (request, error) {
	name := newName()
	_, err := post(k.url+"/api/admin/users", k.apiKey, object{"username": name, "email": name + "@example.com", "password": password}).do(ctx, nil)
	return post(k.url+"/api/auth/login", nil, object{"username": name, "password": password}), err
}

func (k *keyturn) signIn(ctx context.Context) (held tokens, err error) {
	login, err := k.addUser(ctx)
	if err == nil {
		_, err = login.do(ctx, &held)
	}
	return held, err
}

func (k *keyturn) refresh(token string) request {
	return post(k.url+"/api/auth/refresh", nil, object{"refresh_token": token})
}

// refreshes is the one workload for a variant that only changes that.
func (k *keyturn) refreshes(ctx context.Context, name string, n int) ([]workload, error) {
	return enlist(name, n, []string{jobRefresh}, func() ([]step, error) {
		held, err := k.signIn(ctx)
		return []step{rotate(held, k.refresh)}, err
	})
}

// workloads gives logins users of their own, as each evicts an older session.
func (k *keyturn) workloads(ctx context.Context, name string, n int) ([]workload, error) {
	all, err := enlist(name, n, []string{jobRefresh, jobForward, jobIntrospect, jobLogin}, func() ([]step, error) {
		held, err := k.signIn(ctx)
		if err != nil {
			return nil, err
		}
		login, err := k.addUser(ctx)
		return []step{
			rotate(held, k.refresh),
			forwardAuth(get(k.url+"/api/auth/verify", bearer(held.Access))),
			expect(post(k.url+"/oauth/introspect", k.apiKey, url.Values{"token": {held.Access}}), isActive),
			expect(login, func(t tokens) bool { return isJWT(t.Access) && t.Refresh != "" }),
		}, err
	})
	if err != nil {
		return nil, err
	}
	refreshers, logins := all[0].clients, all[3].clients
	return append(all,
		workload{system: name, job: jobFlooded, clients: refreshers, beside: logins},
		workload{system: name, job: jobLoneRefresh, clients: refreshers[:1]}), nil
}

func forwardAuth(r request) step {
	return func(ctx context.Context) error {
		header, err := r.do(ctx, nil)
		if err == nil && header.Get("X-Auth-User-Id") == "" {
			return errWrongReply
		}
		return err
	}
}
