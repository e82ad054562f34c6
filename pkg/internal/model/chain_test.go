package model

import (
	"math"
	"slices"
	"testing"
)

func TestReplacementsKeepTheirStoredForm(t *testing.T) {
	for text, want := range map[string]Replacements{
		"":                                nil,
		"1-1@1797794921000":               {{1, 1, 1797794921000}},
		"2-9@-5 11-9223372036854775807@7": {{2, 9, -5}, {11, math.MaxInt64, 7}},
	} {
		if got := want.String(); got != text {
			t.Errorf("%v is stored as %q, want %q", want, got, text)
		}
		for _, stored := range []any{text, []byte(text)} {
			got := Replacements{{8, 8, 8}}
			if err := got.Scan(stored); err != nil || !slices.Equal(got, want) {
				t.Errorf("%q reads as %v, error %v", text, got, err)
			}
		}
	}
}

func TestDamagedReplacementsAreAnError(t *testing.T) {
	for _, stored := range []any{"1-2", "1@3", "-2@3", "1-2@", "1-2@3@4", "1-2@3 x", "1-99999999999999999999@3", int64(1)} {
		var got Replacements
		if got.Scan(stored) == nil {
			t.Errorf("%v reads as %v", stored, got)
		}
	}
}
