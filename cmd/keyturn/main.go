// Keyturn signs people in, and issues access tokens and rotating refresh tokens.
package main

import (
	"os"

	"github.com/keyturn-auth/keyturn/pkg/cli"
)

func main() { os.Exit(cli.Main()) }
