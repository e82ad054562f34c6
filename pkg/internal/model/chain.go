package model

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Chain is what a session remembers of its refresh tokens, which are numbered
// from 1. A number is issued once. Parent and Generation differ by more than
// one exactly when the tokens between them were voided.
type Chain struct {
	Generation int64 // the current token
	Parent     int64 // the token that the current one replaced; 0 at first

	// Replaced lists the tokens that were replaced lately, oldest first. A
	// voided token is never among them.
	Replaced Replacements `gorm:"serializer:replacements"`
}

// Replacement records that the tokens From to To, inclusive, were replaced no
// later than At, in Unix milliseconds.
type Replacement struct{ From, To, At int64 }

// Replacements is stored as "from-to@at", with spaces between. Every refresh
// reads and writes it, and JSON would cost several times as much.
type Replacements []Replacement

// String returns the stored form.
func (rs Replacements) String() string {
	text := make([]byte, 0, 256)
	for i, r := range rs {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendInt(text, r.From, 10)
		text = strconv.AppendInt(append(text, '-'), r.To, 10)
		text = strconv.AppendInt(append(text, '@'), r.At, 10)
	}
	return string(text)
}

// Scan reads the stored form, as a database returns it.
func (rs *Replacements) Scan(stored any) error {
	var text string
	switch stored := stored.(type) {
	case []byte:
		text = string(stored)
	case string:
		text = stored
	case nil:
	default:
		return fmt.Errorf("the replaced tokens are stored as %T", stored)
	}
	if *rs = nil; text != "" {
		*rs = make(Replacements, 0, strings.Count(text, "@"))
	}
	for record := range strings.FieldsSeq(text) {
		tokens, at, _ := strings.Cut(record, "@")
		from, to, _ := strings.Cut(tokens, "-")
		var r Replacement
		var errs [3]error
		r.From, errs[0] = strconv.ParseInt(from, 10, 64)
		r.To, errs[1] = strconv.ParseInt(to, 10, 64)
		r.At, errs[2] = strconv.ParseInt(at, 10, 64)
		if errors.Join(errs[:]...) != nil {
			return errors.New("the replaced tokens do not read from-to@at")
		}
		*rs = append(*rs, r)
	}
	return nil
}
