package config

import (
	"encoding"
	"reflect"
	"strings"
)

const (
	envPrefix  = "KEYTURN_"
	fileSuffix = "_file"
)

// field is one setting, as the tags of Config describe it.
type field struct {
	key      string
	fallback string
	secret   bool
	index    []int
}

var fields = fieldsOf(reflect.TypeFor[Config]())

func fieldsOf(t reflect.Type) []field {
	var all []field
	for i := range t.NumField() {
		f := t.Field(i)
		key := f.Tag.Get("key")
		if key == "" {
			continue
		}
		if f.Type.Kind() != reflect.Struct || readsText(f.Type) {
			all = append(all, field{key, f.Tag.Get("default"), f.Tag.Get("secret") == "true", []int{i}})
			continue
		}
		for _, child := range fieldsOf(f.Type) {
			child.key = key + "." + child.key
			child.index = append([]int{i}, child.index...)
			all = append(all, child)
		}
	}
	return all
}

func readsText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func (f field) in(c *Config) reflect.Value {
	return reflect.ValueOf(c).Elem().FieldByIndex(f.index)
}

func envName(key string) string {
	return envPrefix + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

// names maps every name a source accepts to its setting.
type names map[string]meaning

type meaning struct {
	key      string
	fromFile bool
}

var (
	keyNames = namesOf(func(key string) string { return key })
	envNames = namesOf(envName)
)

func namesOf(spell func(key string) string) names {
	all := names{}
	for _, f := range fields {
		all[spell(f.key)] = meaning{key: f.key}
		if f.secret {
			all[spell(f.key+fileSuffix)] = meaning{key: f.key, fromFile: true}
		}
	}
	return all
}

// firstKeyUnder returns a setting of the section, or "" if it is no section.
func firstKeyUnder(section string) string {
	for _, f := range fields {
		if strings.HasPrefix(f.key, section+".") {
			return f.key
		}
	}
	return ""
}
