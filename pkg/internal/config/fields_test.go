package config

import (
	"log/slog"
	"net/netip"
	"reflect"
	"testing"
)

func TestFieldsOfEveryKind(t *testing.T) {
	var s struct {
		A struct {
			B struct {
				List  []string   `key:"list" default:"x,y"`
				Addr  netip.Addr `key:"addr" default:"::1"`
				Level slog.Level `key:"level" default:"WARN"`
			} `key:"b"`
		} `key:"a"`
	}
	all := fieldsOf(reflect.TypeOf(s))
	if len(all) != 3 || all[1].key != "a.b.addr" {
		t.Fatalf("got %v", all)
	}
	for _, f := range all {
		v := reflect.ValueOf(&s).Elem().FieldByIndex(f.index)
		if err := decode(v, f.fallback); err != nil || encode(v) != f.fallback {
			t.Errorf("%s: got %q, %v", f.key, encode(v), err)
		}
	}
}

func TestEveryKeyHasItsOwnVariable(t *testing.T) {
	for _, f := range fields {
		if m := envNames[envName(f.key)]; m != (meaning{key: f.key}) {
			t.Errorf("%s and %s share %s", f.key, m.key, envName(f.key))
		}
	}
}
