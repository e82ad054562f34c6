package config

import (
	"encoding"
	"fmt"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"time"
)

func isList(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && !readsText(t)
}

// decode sets v from text. A bad value leaves v alone, so that the rules which
// compare it with other settings raise no false alarm.
func decode(v reflect.Value, text string) (err error) {
	if isList(v.Type()) {
		return decodeList(v, strings.Split(text, ","))
	}
	fresh, trimmed := reflect.New(v.Type()), strings.TrimSpace(text)
	switch p := fresh.Interface().(type) {
	case *string:
		*p = text
	case *bool:
		*p, err = parseBool(trimmed)
	case *int:
		if *p, err = strconv.Atoi(trimmed); err != nil {
			err = fmt.Errorf("%q is not a whole number in range; write digits only, like 10", text)
		}
	case *time.Duration:
		*p, err = ParseDuration(trimmed)
	case *netip.Prefix:
		*p, err = parsePrefix(trimmed)
	case encoding.TextUnmarshaler:
		err = p.UnmarshalText([]byte(text))
	default:
		panic("config: no decoder for " + v.Type().String())
	}
	if err == nil {
		v.Set(fresh.Elem())
	}
	return err
}

func decodeList(v reflect.Value, items []string) error {
	list := reflect.Zero(v.Type())
	for _, item := range items {
		if item = strings.TrimSpace(item); item == "" {
			continue
		}
		element := reflect.New(v.Type().Elem()).Elem()
		if err := decode(element, item); err != nil {
			return err
		}
		list = reflect.Append(list, element)
	}
	v.Set(list)
	return nil
}

// encode writes v as a user would.
func encode(v reflect.Value) string {
	if isList(v.Type()) {
		items := make([]string, v.Len())
		for i := range items {
			items[i] = encode(v.Index(i))
		}
		return strings.Join(items, ",")
	}
	switch p := v.Addr().Interface().(type) {
	case *time.Duration:
		return formatDuration(*p)
	case fmt.Stringer:
		return p.String()
	}
	return fmt.Sprint(v.Interface())
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%q is not understood; write true or false", text)
}

func parsePrefix(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(text)
	if addr, addrErr := netip.ParseAddr(text); addrErr == nil {
		prefix, err = netip.PrefixFrom(addr, addr.BitLen()), nil
	}
	if err != nil {
		return prefix, fmt.Errorf("%q is not an address or a network; write it like 10.0.0.1 or 10.0.0.0/8", text)
	}
	// An IPv4 network in IPv6 form would match no IPv4 peer.
	if prefix.Addr().Is4In6() && prefix.Bits() >= 96 {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-96)
	}
	return prefix.Masked(), nil
}
