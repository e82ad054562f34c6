package testdb

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/keyturn-auth/keyturn/pkg/internal/testenv"
)

const startTimeout = 2 * time.Minute

// daemon is a mariadbd in a temporary folder.
type daemon struct {
	server, installer string
	extraArgs, env    []string
	url               url.URL

	dir       string
	removeDir func()
	process   *testenv.Process
}

// newDaemon does all that can end a test, and starts nothing.
func newDaemon(t testing.TB, extraArgs ...string) *daemon {
	t.Helper()
	return &daemon{
		server:    testenv.Need(t, "mariadbd", "mariadb-server"),
		installer: testenv.Need(t, "mariadb-install-db", "mariadb-server"),
		extraArgs: extraArgs,
		url: url.URL{
			Scheme: "mysql",
			User:   url.UserPassword("tester", rand.Text()),
			Host:   "127.0.0.1:" + strconv.Itoa(testenv.FreePort(t)),
		},
	}
}

func (d *daemon) launch() error {
	if err := d.prepare(); err != nil {
		return err
	}
	if err := d.install(); err != nil {
		return err
	}
	return d.start()
}

func (d *daemon) prepare() (err error) {
	if d.dir, d.removeDir, err = testenv.Scratch("keyturn-mariadb-"); err != nil {
		return err
	}
	password, _ := d.url.User.Password()
	account := fmt.Sprintf("GRANT ALL ON *.* TO '%s'@'127.0.0.1' IDENTIFIED BY '%s' WITH GRANT OPTION;\n",
		d.url.User.Username(), password)
	return os.WriteFile(filepath.Join(d.dir, "init.sql"), []byte(account), 0o600)
}

func (d *daemon) install() error {
	process, output, err := d.spawn(d.installer, append(d.storageArgs(), "--skip-test-db", "--skip-name-resolve"))
	if err != nil {
		return err
	}
	if err := process.Wait(); err != nil {
		return fmt.Errorf("mariadb-install-db: %w\n%s", err, output)
	}
	return nil
}

func (d *daemon) start() error {
	process, output, err := d.spawn(d.server, slices.Concat(d.storageArgs(), d.serverArgs(), d.extraArgs))
	if err != nil {
		return err
	}
	d.process = process
	deadline := time.After(startTimeout)
	for {
		if err = execute(d.url, 5*time.Second, "SELECT 1 FROM mysql.db LIMIT 1"); err == nil {
			return nil
		}
		select {
		case <-process.Done():
			return fmt.Errorf("mariadbd exited while starting:\n%s", output)
		case <-deadline:
			process.Kill()
			return fmt.Errorf("mariadbd did not answer in %s: %w\n%s", startTimeout, err, output)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (d *daemon) kill() {
	if d.process != nil {
		d.process.Kill()
	}
}

func (d *daemon) destroy() {
	d.kill()
	if d.removeDir != nil {
		d.removeDir()
	}
}

// spawn starts a program whose output may be read once it has exited.
func (d *daemon) spawn(program string, args []string) (*testenv.Process, *bytes.Buffer, error) {
	output := new(bytes.Buffer)
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr, cmd.Env = output, output, append(os.Environ(), d.env...)
	process, err := testenv.Spawn(cmd)
	return process, output, err
}
