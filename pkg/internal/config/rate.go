package config

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// Rate is a number of requests in a period, written like 300/1m. The zero Rate is "off".
type Rate struct {
	Requests int
	Per      time.Duration
}

var errRate = errors.New("must be requests per period, like 300/1m, or off")

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rate) UnmarshalText(text []byte) (err error) {
	count, period, _ := strings.Cut(strings.ReplaceAll(string(text), " ", ""), "/")
	if period == "" && (count == "off" || count == "0") {
		*r = Rate{}
		return nil
	}
	if r.Requests, err = strconv.Atoi(count); err != nil || r.Requests < 1 {
		return errRate
	}
	if len(period) == 1 { // 300/m
		period = "1" + period
	}
	if r.Per, err = ParseDuration(period); err != nil || r.Per <= 0 {
		return errRate
	}
	return nil
}

func (r Rate) String() string {
	if r.Requests == 0 {
		return "off"
	}
	return strconv.Itoa(r.Requests) + "/" + formatDuration(r.Per)
}
