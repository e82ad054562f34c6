package verify

import (
	"bufio"
	"cmp"
	"io"
	"strings"
)

// maxEventBytes is ten times the largest event that Keyturn sends.
const maxEventBytes = 1 << 20

// event is a server-sent event.
type event struct{ name, id, data string }

// readEvents visits each whole event, until the stream or visit fails.
func readEvents(stream io.Reader, visit func(event) error) error {
	lines := bufio.NewScanner(stream)
	lines.Buffer(nil, maxEventBytes)
	var e event
	var data []byte
	for lines.Scan() {
		field, value, _ := strings.Cut(lines.Text(), ":")
		switch value = strings.TrimPrefix(value, " "); {
		case len(lines.Bytes()) == 0:
			if e.data = strings.TrimSuffix(string(data), "\n"); len(data) > 0 {
				if err := visit(e); err != nil {
					return err
				}
			}
			e, data = event{}, data[:0]
		case field == "event":
			e.name = value
		case field == "id":
			e.id = value
		case field == "data":
			if data = append(append(data, value...), '\n'); len(data) > maxEventBytes {
				return bufio.ErrTooLong
			}
		}
	}
	return cmp.Or(lines.Err(), io.ErrUnexpectedEOF)
}
