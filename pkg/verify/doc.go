// Package verify checks Keyturn's access tokens in a backend.
//
// A token is checked locally, with no call per request. In the background a
// [Verifier] follows Keyturn's revocation feed, so a logout, a changed role or
// a withdrawn key takes effect within a second.
//
// Package echoauth has the middleware for Echo, and package verifytest mints
// tokens for your own tests.
package verify
