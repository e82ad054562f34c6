package model

import (
	"fmt"
	"strings"
	"time"
)

// ParseMoment reads an RFC 3339 time or a UTC date, as the span of time that it
// names: from start up to end. Empty text gives zero times.
func ParseMoment(text string) (start, end time.Time, ok bool) {
	if text = strings.TrimSpace(text); text == "" {
		return start, end, true
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		start, end = day, day.AddDate(0, 0, 1)
	} else if at, err := time.Parse(time.RFC3339, strings.ReplaceAll(text, " ", "+")); err == nil { // a URL's "+" arrives as a space
		start, end = at.UTC(), at.UTC().Add(time.Microsecond)
		if !strings.Contains(text, ".") {
			end = start.Add(time.Second)
		}
	} else {
		return start, end, false
	}
	earliest, latest := time.Unix(0, 0).UTC(), time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC) // both databases store these
	return Later(earliest, Earlier(start, latest)), Later(earliest, Earlier(end, latest)), true
}

// Earlier returns the earlier of two times.
func Earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// WaitText puts a wait into words, rounded up.
func WaitText(d time.Duration) string {
	switch seconds := int((d + time.Second - 1) / time.Second); {
	case seconds <= 1:
		return "1 second"
	case seconds <= 90:
		return fmt.Sprintf("%d seconds", seconds)
	default:
		return fmt.Sprintf("%d minutes", (seconds+59)/60)
	}
}
