package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
)

var errSkipped = errors.New("a strict run allows no skipped test")

// event is a line of go test -json.
type event struct {
	Action, Package, Test, Output string
}

type report struct {
	// held is output by package and test, kept until we know it is wanted.
	held           map[string]map[string][]string
	skips          []string
	passed, failed int
}

// summarise turns the events of go test -json into text.
func summarise(events io.Reader, out io.Writer, strict bool) error {
	r := report{held: map[string]map[string][]string{}}
	for lines := bufio.NewReader(events); ; {
		line, err := lines.ReadString('\n')
		var e event
		if json.Unmarshal([]byte(line), &e) == nil {
			line = r.take(e)
		}
		_, _ = io.WriteString(out, line)
		if err != nil {
			break
		}
	}
	slices.Sort(r.skips)
	_, err := fmt.Fprintf(out, "%s%d passed, %d failed, %d skipped\n",
		strings.Join(r.skips, ""), r.passed, r.failed, len(r.skips))
	if strict && len(r.skips) > 0 {
		return errSkipped
	}
	return err
}

// take records an event and returns what to print for it.
func (r *report) take(e event) string {
	if r.held[e.Package] == nil {
		r.held[e.Package] = map[string][]string{}
	}
	held := r.held[e.Package]
	switch e.Action {
	case "build-output":
		return e.Output
	case "output":
		if e.Output != "PASS\n" && !strings.HasPrefix(e.Output, "=== ") {
			held[e.Test] = append(held[e.Test], e.Output)
		}
	case "pass", "fail", "skip":
		output := held[e.Test]
		delete(held, e.Test)
		if e.Test != "" {
			return r.endTest(e, output)
		}
		// A test still held never ended: its output has the timeout or the crash.
		var unfinished []string
		if e.Action == "fail" {
			for _, test := range slices.Sorted(maps.Keys(held)) {
				unfinished = append(unfinished, held[test]...)
			}
		}
		return strings.Join(append(unfinished, output...), "")
	}
	return ""
}

func (r *report) endTest(e event, output []string) string {
	switch e.Action {
	case "pass":
		r.passed++
	case "skip":
		// The reason is the last thing logged before the "--- SKIP" line.
		reason := "no reason given"
		if len(output) > 1 {
			reason = strings.TrimSpace(output[len(output)-2])
		}
		r.skips = append(r.skips, fmt.Sprintf("skipped %s.%s: %s\n", path.Base(e.Package), e.Test, reason))
	default:
		r.failed++
		return strings.Join(output, "")
	}
	return ""
}
