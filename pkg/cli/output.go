package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/model"
)

func (p *program) say(format string, args ...any) error {
	_, err := fmt.Fprintf(p.stdout, format+"\n", args...)
	return err
}

func (p *program) printJSON(value any) error {
	encoder := json.NewEncoder(p.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// report prints a result: the value under --json, and otherwise the sentence.
func (p *program) report(value any, format string, args ...any) error {
	if p.json {
		return p.printJSON(value)
	}
	return p.say(format, args...)
}

// printError writes to standard error, where a failure has nobody left to tell.
func (p *program) printError(err error) {
	if !p.json {
		_, _ = fmt.Fprintf(p.stderr, "keyturn: %v\n", err)
		return
	}
	failure := map[string]any{"message": err.Error()}
	if known, ok := errors.AsType[*model.Error](err); ok {
		failure["error_code"] = known.Code
	}
	_ = json.NewEncoder(p.stderr).Encode(failure)
}

type table struct{ *tabwriter.Writer }

func (p *program) table(headings ...string) table {
	t := table{tabwriter.NewWriter(p.stdout, 0, 0, 2, ' ', 0)}
	t.row(headings...)
	return t
}

// row drops control characters: users' text must not steer the terminal.
func (t table) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = model.Clip(cell, 1024)
	}
	_, _ = fmt.Fprintln(t, strings.Join(cells, "\t")) // Flush reports a failed write
}

func showTime(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// listing is a list that a command prints, a page at a time.
type listing[T any] struct {
	name     string
	fetch    func(context.Context, model.PageRequest) (model.Page[T], error)
	asJSON   func(T) any
	headings []string
	cells    func(T) []string
}

func (l listing[T]) walk(ctx context.Context, visit func([]T) error) error {
	for req := model.FirstPage(model.MaxPerPage); ; {
		page, err := l.fetch(ctx, req)
		if err != nil {
			return err
		}
		if err := visit(page.Items); err != nil || page.NextCursor == "" {
			return err
		}
		req.Cursor = page.NextCursor
	}
}

func (l listing[T]) print(ctx context.Context, p *program) error {
	if p.json {
		return l.printJSON(ctx, p)
	}
	t := p.table(l.headings...)
	return l.walk(ctx, func(items []T) error {
		for _, item := range items {
			t.row(l.cells(item)...)
		}
		return t.Flush()
	})
}

func (l listing[T]) printJSON(ctx context.Context, p *program) error {
	if _, err := fmt.Fprintf(p.stdout, "{%q: [", l.name); err != nil {
		return err
	}
	total, separator := 0, ""
	err := l.walk(ctx, func(items []T) error {
		for _, item := range items {
			encoded, err := json.Marshal(l.asJSON(item))
			if err != nil {
				return err
			}
			if _, err := fmt.Fprintf(p.stdout, "%s\n  %s", separator, encoded); err != nil {
				return err
			}
			total, separator = total+1, ","
		}
		return nil
	})
	if err != nil {
		return err
	}
	return p.say("\n], \"total\": %d}", total)
}
