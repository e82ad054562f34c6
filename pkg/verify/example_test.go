package verify_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/verify"
	"github.com/keyturn-auth/keyturn/pkg/verify/verifytest"
)

func Example() {
	v, err := verify.New(context.Background(), verify.Config{
		Issuer: "https://auth.example.com", Audience: "api",
		ClientID: os.Getenv("KEYTURN_CLIENT_ID"), ClientSecret: os.Getenv("KEYTURN_CLIENT_SECRET"),
	})
	if err != nil {
		log.Fatal(err)
	}
	defer v.Close()

	http.Handle("GET /orders", v.RequirePermission("orders:read")(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_ = json.NewEncoder(w).Encode(map[string]string{"user_id": verify.FromContext(r.Context()).Subject})
	})))
}

func ExampleClaims_HasPermission() {
	claims := verify.Claims{Permissions: []string{"orders:*"}}
	fmt.Println(claims.HasPermission("orders:refund"), claims.HasPermission("users:read"))
	// Output: true false
}

func TestMintedTokensCarryTheirClaims(t *testing.T) {
	issuer := verifytest.NewIssuer(t)
	v := issuer.Verifier()
	if c, err := v.Verify(t.Context(), issuer.Token(verify.Claims{ClientID: "ktc_1"})); err != nil || !c.IsAPIKey() || c.Subject != "ktc_1" {
		t.Errorf("a key's token gave %+v, %v", c, err)
	}
	if _, err := v.Verify(t.Context(), issuer.Token(verify.Claims{ExpiresAt: time.Now().Add(-time.Second)})); !errors.Is(err, verify.ErrExpired) {
		t.Errorf("an expired token gave %v", err)
	}
	if _, err := v.Verify(t.Context(), verifytest.NewIssuer(t).Token(verify.Claims{})); !errors.Is(err, verify.ErrInvalid) {
		t.Errorf("another issuer's token gave %v", err)
	}
}
