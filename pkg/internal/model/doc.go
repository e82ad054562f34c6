// Package model holds Keyturn's types and error codes. It does no I/O and
// imports no other part of Keyturn.
package model
