package config

import (
	"errors"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

func readDotEnv(path string, ps *problems) []variable {
	// A directory called .env is usually a Python environment.
	if info, err := os.Stat(path); path == "" || errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() {
		return nil
	}
	text, err := readText(path)
	if err != nil {
		ps.add(".env file", origin{Path: path}, err.Error())
		return nil
	}
	return parseDotEnv(path, text, ps)
}

var (
	assignment      = regexp.MustCompile(`^\s*(?:export\s+)?([\w.-]+)\s*(=?)`)
	trailingComment = regexp.MustCompile(`\s#.*`)
)

// parseDotEnv never expands "$", which passwords contain. Other programs'
// lines are read only to find where their quoted values end.
func parseDotEnv(path, text string, ps *problems) []variable {
	var vars []variable
	lines := strings.Split(text, "\n")
	for i := 0; i < len(lines); i++ {
		match := assignment.FindStringSubmatch(lines[i])
		if match == nil {
			continue
		}
		from := origin{Source: sourceDotEnv, Name: match[1], Path: path, Line: i + 1}
		value, extra, err := "", 0, errors.New("has no \"=\"; write NAME=value")
		if match[2] != "" {
			value, extra, err = dotEnvValue(lines[i][len(match[0]):], lines[i+1:])
		}
		i += extra
		switch {
		case !strings.HasPrefix(from.Name, envPrefix):
		case err != nil:
			ps.add(from.Name, from, err.Error())
		default:
			vars = append(vars, variable{from, value})
		}
	}
	return vars
}

// dotEnvValue reads what follows "=", and says how many more lines it took.
func dotEnvValue(rest string, following []string) (value string, extra int, err error) {
	line := strings.TrimLeft(rest, " \t")
	if line == "" || line[0] != '"' && line[0] != '\'' {
		return strings.TrimSpace(trailingComment.ReplaceAllString(rest, "")), 0, nil
	}
	errQuotes := errors.New("has unbalanced quotes; end the value with the quote that opens it, and use the other kind round a value that contains one")
	quote, line := line[0], line[1:]
	var b strings.Builder
	for ; ; extra++ {
		for i := 0; i < len(line); i++ {
			if line[i] == quote {
				if after := strings.TrimSpace(line[i+1:]); after != "" && after[0] != '#' {
					return "", 0, errQuotes
				}
				return b.String(), extra, nil
			}
			// Other backslashes stay, for the sake of Windows paths.
			if quote == '"' && (strings.HasPrefix(line[i:], `\"`) || strings.HasPrefix(line[i:], `\\`)) {
				i++
			}
			b.WriteByte(line[i])
		}
		if extra == len(following) {
			return "", 0, errQuotes
		}
		b.WriteByte('\n')
		line = following[extra]
	}
}
