package main

import (
	"errors"
	"strings"
	"testing"
)

const (
	passing = `{"Action":"output","Package":"m/p","Test":"TestA","Output":"chatter\n"}
{"Action":"pass","Package":"m/p","Test":"TestA"}
{"Action":"output","Package":"m/p","Output":"PASS\n"}
{"Action":"output","Package":"m/p","Output":"ok m/p\n"}
{"Action":"pass","Package":"m/p"}
{"Action":"skip","Package":"m/untested"}
`
	skipping = `{"Action":"output","Package":"m/p","Test":"TestA","Output":"    needs nginx\n"}
{"Action":"output","Package":"m/p","Test":"TestA","Output":"--- SKIP: TestA\n"}
{"Action":"skip","Package":"m/p","Test":"TestA"}
`
	failing = `{"Action":"output","Package":"m/p","Test":"TestA","Output":"=== RUN TestA\n"}
{"Action":"output","Package":"m/p","Test":"TestA","Output":"got 1\n"}
{"Action":"fail","Package":"m/p","Test":"TestA"}
`
	hanging = `{"Action":"output","Package":"m/p","Test":"TestA","Output":"panic: test timed out\n"}
{"Action":"output","Package":"m/p","Output":"FAIL m/p\n"}
{"Action":"fail","Package":"m/p"}
`
	broken = `{"Action":"build-output","Output":"undefined: x\n"}
not JSON
`
)

func TestReport(t *testing.T) {
	const skipReport = "skipped p.TestA: needs nginx\n0 passed, 0 failed, 1 skipped\n"
	for _, c := range []struct {
		name, events string
		strict       bool
		want         string
		wantErr      error
	}{
		{"is quiet about passes", passing, true, "ok m/p\n1 passed, 0 failed, 0 skipped\n", nil},
		{"names a skip", skipping, false, skipReport, nil},
		{"fails on a skip when strict", skipping, true, skipReport, errSkipped},
		{"shows a failure", failing, false, "got 1\n0 passed, 1 failed, 0 skipped\n", nil},
		{"shows a timeout", hanging, false, "panic: test timed out\nFAIL m/p\n0 passed, 0 failed, 0 skipped\n", nil},
		{"shows build errors", broken, false, "undefined: x\nnot JSON\n0 passed, 0 failed, 0 skipped\n", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			var out strings.Builder
			err := summarise(strings.NewReader(c.events), &out, c.strict)
			if out.String() != c.want || !errors.Is(err, c.wantErr) {
				t.Errorf("got %q, %v; want %q, %v", &out, err, c.want, c.wantErr)
			}
		})
	}
}
