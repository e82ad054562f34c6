package model

import "fmt"

// The bounds of a list.
const (
	DefaultPerPage = 50
	MaxPerPage     = 200

	// MaxCounted is how far a list is counted, and how deep page numbers
	// reach. Both cost time for each row; a cursor does not.
	MaxCounted = 10_000
)

// PageRequest asks for a part of a list, by number or by cursor.
type PageRequest struct {
	Page    int
	PerPage int
	Cursor  string
}

// FirstPage asks for the start of a list.
func FirstPage(perPage int) PageRequest { return PageRequest{Page: 1, PerPage: perPage} }

// Validate refuses a request that is out of bounds.
func (r PageRequest) Validate() error {
	switch {
	case r.PerPage < 1 || r.PerPage > MaxPerPage:
		return Invalid("per_page", fmt.Sprintf("must be from 1 to %d", MaxPerPage))
	case r.Page < 1:
		return Invalid("page", "must be 1 or more")
	case r.Page-1 > MaxCounted/r.PerPage:
		return Invalid("page", fmt.Sprintf("reaches %d rows deep at most; follow next_cursor instead", MaxCounted))
	}
	return nil
}

// Page is a part of a list.
type Page[T any] struct {
	Items      []T
	Total      int    // at most MaxCounted
	NextCursor string // empty on the last page
}
