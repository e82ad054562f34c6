package httpapi

import (
	"fmt"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

// writeTimeout is how long a reader may leave one write untaken.
const writeTimeout = 10 * time.Second

// outflow is a reply that is sent as it is made. It begins at the first write,
// so a failure before that still gets the envelope.
type outflow struct {
	c           echo.Context
	contentType string
	err         error // the first failed write
}

func newOutflow(c echo.Context, contentType string) *outflow {
	return &outflow{c: c, contentType: contentType}
}

func (o *outflow) Write(p []byte) (n int, _ error) {
	res := o.c.Response()
	if !res.Committed {
		res.Header().Set(echo.HeaderContentType, o.contentType)
		res.Header().Set("X-Accel-Buffering", "no") // nginx would hold it back
	}
	control := http.NewResponseController(res.Writer)
	if o.err == nil {
		o.err = control.SetWriteDeadline(time.Now().Add(writeTimeout))
	}
	if o.err == nil {
		n, o.err = res.Write(p)
	}
	if o.err == nil {
		o.err = control.Flush()
	}
	return n, o.err
}

func (o *outflow) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(o, format, args...)
	return err
}
