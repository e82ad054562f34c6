package session

import (
	"net/netip"

	"github.com/keyturn-auth/keyturn/pkg/internal/clientip"
	"github.com/keyturn-auth/keyturn/pkg/internal/device"
	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

// bound reports whether the client may use the session under the binding
// settings. A browser update keeps a session, and so does a new IPv6 privacy
// address in the same /64.
func (p Policy) bound(s *model.Session, c model.Client) bool {
	if p.BindUserAgent && device.Family(s.UserAgent) != device.Family(c.UserAgent) {
		return false
	}
	return !p.BindIP || network(s.IPAddress) == network(c.IP)
}

func network(ip string) string {
	addr, err := netip.ParseAddr(ip)
	if err != nil {
		return ip
	}
	return clientip.Network(addr)
}
