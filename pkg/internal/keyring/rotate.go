package keyring

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/audit"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
	"github.com/keyturn-auth/keyturn/pkg/internal/store"
)

// maxKeys bounds the ring, and with it the JWKS.
const maxKeys = 16

// Info is what may be shown of a key.
type Info struct {
	ID        string     `json:"kid"`
	Algorithm string     `json:"algorithm"`
	Status    string     `json:"status"` // "next", "signing" or "retiring"
	CreatedAt time.Time  `json:"created_at"`
	SignsFrom time.Time  `json:"signs_from"`
	RetiresAt *time.Time `json:"retires_at"`
}

// List describes the ring, newest first.
func (r *Ring) List(ctx context.Context, actor model.Actor) ([]Info, error) {
	if err := actor.Require(model.KeysManage); err != nil {
		return nil, err
	}
	if err := r.loader.Load(ctx); err != nil {
		return nil, err
	}
	ring, now := *r.keys.Load(), r.now()
	infos := make([]Info, len(ring))
	for i, key := range ring {
		status := [...]string{"retiring", "signing", "next"}[cmp.Compare(i, ring.signer(now))+1]
		infos[i] = Info{key.ID, key.Algorithm, status, key.CreatedAt.UTC(), key.SignsFrom.UTC(), ring.retiresAt(i)}
	}
	slices.Reverse(infos)
	return infos, nil
}

// Rotate adds a key of the configured algorithm, which signs once it has been
// published for long enough. With leaked, it signs at once, and every other
// key is withdrawn with its tokens. Sessions go on either way.
func (r *Ring) Rotate(ctx context.Context, actor model.Actor, leaked bool) ([]Info, error) {
	if err := actor.Require(model.KeysManage); err != nil {
		return nil, err
	}
	err := r.change(ctx, func(tx *store.Tx, ring keys) error {
		switch {
		case r.options.Algorithm == hs256 && r.holdsSharedSecret(ring, leaked):
			return model.Errorf(model.Conflict, "An HS256 key is the setting tokens.hmac_secret. Give that a new value, and then rotate.")
		case leaked:
			return r.replace(tx, actor, ring)
		case len(ring) >= maxKeys:
			return model.Errorf(model.Conflict, "The ring is full at %d keys. Wait for one to retire, or withdraw them all with an immediate rotation.", maxKeys)
		}
		_, err := r.add(tx, actor, ring, r.options.Algorithm, r.options.PublishAhead)
		return err
	})
	if err != nil {
		return nil, err
	}
	return r.List(ctx, actor)
}

// holdsSharedSecret reports whether a rotation would bring back the secret that
// it is meant to replace. After a leak that is the oldest key's: the newest may
// be the replacement, which a start has already added.
func (r *Ring) holdsSharedSecret(ring keys, leaked bool) bool {
	if len(ring) == 0 {
		return false
	}
	if leaked {
		return r.configured(ring[0])
	}
	return r.configured(ring[len(ring)-1])
}

func (r *Ring) replace(tx *store.Tx, actor model.Actor, ring keys) error {
	withdrawals := make([]model.Revocation, len(ring))
	for i, key := range ring {
		withdrawals[i] = model.Revocation{Kind: model.RevokeKey, Subject: key.ID}
	}
	// First, while the old keys still say how long their tokens live.
	if err := r.revocations.Publish(tx, withdrawals...); err != nil {
		return err
	}
	for _, key := range ring {
		if err := remove(tx, actor, key, audit.SigningKeyWithdrawn); err != nil {
			return err
		}
	}
	_, err := r.add(tx, actor, ring, r.options.Algorithm, 0)
	return err
}
