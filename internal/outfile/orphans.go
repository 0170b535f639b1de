package outfile

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/tipring/tipring/internal/filelock"
)

const tempPrefix, tempSuffix = ".tipring-", ".tmp"

// claim marks a temporary file as in use. On Windows it needs no mark, since an open file cannot be removed.
func claim(path string) *os.File {
	if runtime.GOOS == "windows" {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		filelock.Claim(file)
	}
	return file
}

// cleared holds the folders that have been searched. It needs pending's lock.
var cleared = map[string]bool{}

// clearOrphans removes the temporary files of runs that were killed outright, which are
// those that nobody has locked. An empty one may be too new to have its lock yet.
func clearOrphans(dir string) {
	if cleared[dir] {
		return
	}
	cleared[dir] = true
	entries, _ := os.ReadDir(dir) // a folder that cannot be listed may still be written
	for _, entry := range entries {
		if name := entry.Name(); !strings.HasPrefix(name, tempPrefix) || !strings.HasSuffix(name, tempSuffix) || !entry.Type().IsRegular() {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		if info, err := entry.Info(); err == nil && (info.Size() > 0 || time.Since(info.ModTime()) > time.Second/4) && abandoned(path) {
			os.Remove(path)
		}
	}
}

func abandoned(path string) bool {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return false
	}
	defer file.Close()
	again, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return false
	}
	defer again.Close()
	// Where a file system has no locks a second claim succeeds too, and nothing is known.
	return filelock.Claim(file) && !filelock.Claim(again)
}
