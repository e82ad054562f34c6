// Package api holds the OpenAPI description of Keyturn's HTTP interface.
package api

import _ "embed"

// OpenAPI is the content of openapi.yaml.
//
//go:embed openapi.yaml
var OpenAPI string
