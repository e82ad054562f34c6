version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - gocritic
    - gosec
    - misspell
    - nilerr
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
  settings:
    misspell:
      locale: UK
      # HTTP and OAuth spell these the American way.
      ignore-rules: [authorization, authorize, authorized, unauthorized]
  exclusions:
    rules:
      # A deferred Close has nobody to report to. Code that writes a file
      # checks its Close on the success path as well.
      - linters: [errcheck]
        source: '^\s*defer .*\.Close\(\)'
      # Tests run programs (G204, G702), open files by computed paths (G304,
      # G703), draw repeatable numbers (G404) and spell out passwords (G101).
      - linters: [gosec]
        path: '_test\.go$|^pkg/internal/(testdb|testenv|apptest)/'
        text: '^G(101|204|304|404|702|703):'
      # API tests read as scenarios with apptest's names in scope.
      - linters: [revive, staticcheck]
        source: '^\s*\. ".*/apptest"$'
      # Already reported by errcheck.
      - linters: [gosec]
        text: '^G104:'

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/keyturn-auth/keyturn]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
