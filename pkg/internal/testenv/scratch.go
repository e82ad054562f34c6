package testenv

import "os"

// Scratch makes a temporary folder that goes when remove is called or, unlike
// [testing.T.TempDir], when the test process is killed or times out.
func Scratch(prefix string) (dir string, remove func(), err error) {
	if dir, err = os.MkdirTemp("", prefix); err != nil {
		return "", nil, err
	}
	if remove, err = guardFolder(dir); err != nil {
		_ = os.Remove(dir)
		return "", nil, err
	}
	return dir, remove, nil
}
