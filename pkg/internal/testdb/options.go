package testdb

import (
	"os"
	"path/filepath"
)

// storageArgs are the options that the installer and the server must agree on.
func (d *daemon) storageArgs() []string {
	return []string{
		"--no-defaults", // Counts only as the first option.
		"--datadir=" + filepath.Join(d.dir, "data"),
		// A starting server deletes the temporary tables it finds, even another's.
		"--tmpdir=" + d.dir,

		"--innodb-buffer-pool-size=32M",
		"--innodb-log-file-size=16M",
		"--innodb-file-per-table=0",
		"--aria-pagecache-buffer-size=8M",
		"--key-buffer-size=1M",
		// Many servers at once would use up the kernel's allowance.
		"--innodb-use-native-aio=0",

		// Commits reach the kernel but not the disk: enough to survive a Kill.
		"--innodb-flush-log-at-trx-commit=2",
		"--innodb-flush-method=nosync",
		"--debug-no-sync",
	}
}

func (d *daemon) serverArgs() []string {
	args := []string{
		"--bind-address=127.0.0.1",
		"--port=" + d.url.Port(),
		"--socket=mariadb.sock", // Relative to the data folder: socket paths must be short.
		"--skip-name-resolve",
		"--init-file=" + filepath.Join(d.dir, "init.sql"),
		"--max-connections=2000",

		// Awkward on purpose, so that code which assumes UTC or UTF-8 fails.
		"--default-time-zone=+09:00",
		"--character-set-server=latin1",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--user=root")
	}
	return args
}
