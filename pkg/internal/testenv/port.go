package testenv

import (
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
	"testing"
)

// These ports lie below the range the kernel draws from for outgoing
// connections, so none is snatched while its server starts or restarts.
const firstPort, portCount = 12000, 20000

var givenPorts sync.Map

// FreePort returns a TCP port that is unused on 127.0.0.1, never the same twice.
func FreePort(t testing.TB) int {
	t.Helper()
	var err error
	for range 100 {
		port := firstPort + rand.IntN(portCount)
		if _, given := givenPorts.LoadOrStore(port, true); given {
			continue
		}
		var probe net.Listener
		if probe, err = net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port)); err == nil {
			_ = probe.Close()
			return port
		}
	}
	t.Fatalf("no free port: %v", err)
	return 0
}
