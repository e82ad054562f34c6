// Package dburl reads the setting that says where the database is.
//
// Its errors never quote their input, which holds a password.
package dburl

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-sql-driver/mysql"
)

// Target is a database: a MySQL server, or else a SQLite file.
type Target struct {
	MySQL      *mysql.Config
	SQLitePath string
}

// String describes the target without its password.
func (t Target) String() string {
	if t.MySQL == nil {
		return "sqlite://" + t.SQLitePath
	}
	return fmt.Sprintf("mysql://%s@%s/%s", t.MySQL.User, t.MySQL.Addr, t.MySQL.DBName)
}

const example = "mysql://user:password@host:3306/keyturn"

var (
	schemePattern = regexp.MustCompile(`^([a-zA-Z][a-zA-Z0-9+]*)://`)
	errNoDatabase = errors.New("names no database; write it like " + example)
	errShape      = errors.New("is neither a URL like " + example + " nor a DSN like user:password@tcp(host:3306)/keyturn")
)

// Parse reads a mysql://, mariadb:// or sqlite:// URL, or the Go driver's DSN.
func Parse(text string) (Target, error) {
	text = strings.TrimSpace(text)
	match := schemePattern.FindStringSubmatch(text)
	if match == nil {
		return parseDSN(text)
	}
	rest := text[len(match[0]):]
	switch scheme := strings.ToLower(match[1]); scheme {
	case "mysql", "mariadb":
		return parseURL(rest)
	case "sqlite":
		if rest == "" {
			return Target{}, errors.New("names no file; write it like sqlite:///var/lib/keyturn/keyturn.db")
		}
		return Target{SQLitePath: rest}, nil
	default:
		return Target{}, fmt.Errorf("has the scheme %s, and Keyturn knows mysql, mariadb and sqlite", scheme)
	}
}

func parseDSN(dsn string) (Target, error) {
	cfg, err := mysql.ParseDSN(dsn)
	switch {
	case err != nil, !strings.HasPrefix(cfg.Net, "tcp") && cfg.Net != "unix":
		return Target{}, errShape
	case cfg.DBName == "":
		return Target{}, errNoDatabase
	}
	return Target{MySQL: cfg}, nil
}

// SplitCredentials takes "user:password@" off the part of a URL after "://".
// It splits at the last "@". net/url would stop at a "/", "#" or "?" in the
// password, and people paste passwords as they are.
func SplitCredentials(rest string) (user, password, location string) {
	at := strings.LastIndex(rest, "@")
	user, password, _ = strings.Cut(rest[:max(at, 0)], ":")
	return unescape(user), unescape(password), rest[at+1:]
}

func parseURL(rest string) (Target, error) {
	user, password, location := SplitCredentials(rest)
	if strings.HasPrefix(location, "tcp(") || strings.HasPrefix(location, "unix(") {
		return parseDSN(rest)
	}
	u, err := url.Parse("//" + location)
	if err != nil || u.Hostname() == "" {
		return Target{}, errShape
	}
	port := 3306
	if u.Port() != "" {
		if port, err = strconv.Atoi(u.Port()); err != nil || port < 1 || port > 65535 {
			return Target{}, errors.New("has a port outside 1 to 65535")
		}
	}
	name := strings.Trim(u.Path, "/")
	if name == "" {
		return Target{}, errNoDatabase
	}
	for option := range u.Query() {
		if strings.Contains(strings.ToLower(option), "ssl") { // the driver would send it as a session variable
			return Target{}, errors.New("has another driver's option for TLS; write ?tls=true, or set database.ca_file")
		}
	}
	address := net.JoinHostPort(u.Hostname(), strconv.Itoa(port))
	cfg, err := mysql.ParseDSN("tcp(" + address + ")/" + url.PathEscape(name) + "?" + u.Query().Encode())
	if err != nil {
		return Target{}, errors.New("has an option after the \"?\" that the MySQL driver refuses; tls takes true, skip-verify, preferred or false")
	}
	cfg.User, cfg.Passwd = user, password
	return Target{MySQL: cfg}, nil
}

// unescape decodes percent escapes, unless the text cannot have been escaped:
// it has a stray "%", or a character that escaping would have replaced.
func unescape(text string) string {
	decoded, err := url.PathUnescape(text)
	if err != nil || strings.ContainsAny(text, "@#? ") {
		return text
	}
	return decoded
}
