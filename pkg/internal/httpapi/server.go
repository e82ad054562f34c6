package httpapi

import (
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// NewServer returns a server that no slow or silent client can tie up. Give it
// a listener from Bound.
func NewServer(handler http.Handler, log *slog.Logger) *http.Server {
	return &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       10 * time.Second,
		WriteTimeout:      2 * requestTimeout,
		IdleTimeout:       2 * time.Minute,
		// Far above maxHeaderBytes, so that the frame, which answers in the
		// envelope, refuses first.
		MaxHeaderBytes: 1<<20 + 64<<10,
		ErrorLog:       slog.NewLogLogger(log.Handler(), slog.LevelDebug),
		ConnState:      noteState,
	}
}

// Only so many connections at once may send headers beyond the usual size,
// which will be refused anyway. Others that try are closed without an answer.
const (
	usualHeaderBytes = maxHeaderBytes + 16<<10
	maxOversized     = 4
)

var errOversized = errors.New("too many clients are sending oversized headers")

// Bound limits the memory that clients can take before a handler sees them.
func Bound(l *net.TCPListener, connections int) net.Listener {
	return &boundListener{TCPListener: l, open: make(chan struct{}, connections), oversized: make(chan struct{}, maxOversized), closed: make(chan struct{})}
}

type boundListener struct {
	*net.TCPListener
	open, oversized chan struct{} // one element for each such connection
	closed          chan struct{}
	closing         sync.Once
}

func (l *boundListener) Accept() (net.Conn, error) {
	select {
	case l.open <- struct{}{}:
	case <-l.closed:
		return nil, net.ErrClosed
	}
	conn, err := l.AcceptTCP()
	if err != nil {
		<-l.open
		return nil, err
	}
	return &boundConn{TCPConn: conn, listener: l}, nil
}

func (l *boundListener) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return l.TCPListener.Close()
}

type boundConn struct {
	*net.TCPConn
	listener *boundListener

	pastHeaders atomic.Bool
	headerBytes atomic.Int64
	oversized   atomic.Bool // it has an element in listener.oversized
}

func (c *boundConn) Read(p []byte) (int, error) {
	if c.pastHeaders.Load() {
		return c.TCPConn.Read(p)
	}
	if c.headerBytes.Load() > usualHeaderBytes && !c.oversized.Load() {
		select {
		case c.listener.oversized <- struct{}{}:
			c.oversized.Store(true)
		default:
			return 0, &net.OpError{Op: "read", Net: "tcp", Err: errOversized}
		}
	}
	n, err := c.TCPConn.Read(p)
	c.headerBytes.Add(int64(n))
	return n, err
}

// noteState follows a connection, which net/http calls active once it has read a request's headers.
func noteState(conn net.Conn, state http.ConnState) {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	c, ok := conn.(*boundConn)
	if !ok {
		return
	}
	if c.pastHeaders.Store(state == http.StateActive); state == http.StateActive {
		return
	}
	if c.headerBytes.Store(0); c.oversized.Swap(false) {
		<-c.listener.oversized
	}
	if state == http.StateClosed || state == http.StateHijacked {
		<-c.listener.open
	}
}
