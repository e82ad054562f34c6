package config

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

const day = 24 * time.Hour

var (
	bareNumber = regexp.MustCompile(`^\d+(\.\d+)?$`)
	withDays   = regexp.MustCompile(`^(\d+(?:\.\d+)?)d(\d.*)?$`)
)

// ParseDuration is time.ParseDuration with days.
func ParseDuration(text string) (time.Duration, error) {
	if text != "0" && bareNumber.MatchString(text) {
		return 0, fmt.Errorf("%[1]s has no unit; write %[1]ss for seconds, %[1]sm for minutes, %[1]sh for hours or %[1]sd for days", text)
	}
	invalid := fmt.Errorf("%q is not a duration; write it like 30s, 10m, 7d or 1d12h", text)
	days, rest := "0", text
	if match := withDays.FindStringSubmatch(text); match != nil {
		days, rest = match[1], "0"+match[2]
	}
	hourPerDay, err := time.ParseDuration(days + "h")
	if err != nil {
		return 0, invalid
	}
	d, err := time.ParseDuration(rest)
	if err != nil || hourPerDay > (math.MaxInt64-max(d, 0))/24 {
		return 0, invalid
	}
	return 24*hourPerDay + d, nil
}

func formatDuration(d time.Duration) string {
	if d == 0 {
		return "0"
	}
	var text string
	if d >= day {
		text, d = fmt.Sprintf("%dd", d/day), d%day
	}
	if d != 0 {
		text += d.String()
	}
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
