package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/tipring/tipring/internal/infile"
)

// Check refuses an output that has been read or is named twice, under any
// spelling or link. It ignores "", "-" and devices such as /dev/null.
func Check(outputs ...string) error {
	for i, output := range outputs {
		if err := checkUnread(output); err != nil && output != "-" {
			return fmt.Errorf("%s: %w", output, err)
		}
		for _, earlier := range outputs[:i] {
			if sameFile(output, earlier) {
				return fmt.Errorf("%s: the same file as the output %s; give each output its own file", output, earlier)
			}
		}
	}
	return nil
}

func checkUnread(path string) error {
	if info, err := os.Stat(path); err == nil {
		if input, read := infile.Find(info); read {
			return fmt.Errorf("this output would overwrite the input %s; name another file", input)
		}
	}
	return nil
}

// sameFile reports whether two paths name one regular file, now or once it is
// created.
func sameFile(a, b string) bool {
	if a == "" || a == "-" || b == "" || b == "-" {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	a, errA = resolve(a)
	b, errB = resolve(b)
	if errA != nil || errB != nil {
		return false // Create says what is wrong
	}
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return strings.EqualFold(a, b)
	}
	return a == b
}

// resolve returns the absolute path that writing to path would reach. Unlike
// filepath.EvalSymlinks, it follows a link whose target is yet to be made.
func resolve(path string) (string, error) {
	const maxLinks = 40
	for range maxLinks {
		dir, name := filepath.Split(path)
		if dir == "" {
			dir = "."
		}
		dir, err := realDir(dir)
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		link, err := os.Readlink(path)
		if err != nil {
			return path, nil //nolint:nilerr // not a link, so the end of the chain
		}
		if path = link; !filepath.IsAbs(link) {
			path = dir + string(filepath.Separator) + link // Join would cancel ".." against a link
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

// realDir returns dir as an absolute path without links.
func realDir(dir string) (string, error) {
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil || filepath.IsAbs(dir) {
		return dir, err
	}
	if runtime.GOOS == "windows" {
		return filepath.Abs(dir) // knows about drives
	}
	working, err := os.Getwd()
	if err == nil {
		working, err = filepath.EvalSymlinks(working)
	}
	return filepath.Join(working, dir), err
}

// isStream reports whether path must be written directly: a device, a FIFO, or
// a descriptor that the shell opened, whose file is not ours to replace.
func isStream(path string, info fs.FileInfo) bool {
	path = filepath.Clean(path)
	return !info.Mode().IsRegular() || path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}
