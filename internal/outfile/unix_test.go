//go:build linux || darwin

package outfile

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"testing"

	"github.com/tipring/tipring/internal/infile"
)

func TestModes(t *testing.T) {
	inDirWithOld(t)
	defer syscall.Umask(syscall.Umask(0o027))
	must(t, os.Chmod("old", 0o664))
	for path, want := range map[string]fs.FileMode{"old": 0o664, "new": 0o640} {
		must(t, replace(path, nil))
		info, err := os.Stat(path)
		must(t, err)
		if info.Mode() != want {
			t.Errorf("%s has mode %v, want %v", path, info.Mode(), want)
		}
	}
}

func TestLinksAreFollowed(t *testing.T) {
	inDirWithOld(t)
	must(t, os.MkdirAll("a/b", 0o777))
	for link, target := range map[string]string{"link": "old", "deep": "a/b", "dangling": "deep/../new", "loop": "loop"} {
		must(t, os.Symlink(target, link))
	}
	read(t, "old")
	wantError(t, Check("link"), "link", "overwrite")
	infile.Watch()
	wantError(t, Check("a/new", "dangling"), "dangling", "same file")
	wantError(t, replace("loop", nil), "loop", "symbolic links")
	must(t, replace("link", []byte("1")))
	must(t, replace("dangling", []byte("2")))
	wantContent(t, "old", "1")
	wantContent(t, "a/new", "2")
}

func TestFIFOIsWrittenDirectly(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("fifo", 0o666))
	reader, err := os.OpenFile("fifo", os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	defer reader.Close()
	must(t, replace("fifo", []byte("through")))
	if got, err := io.ReadAll(reader); string(got) != "through" {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestRedirectedDescriptorIsNotReplaced(t *testing.T) {
	inDirWithOld(t)
	log, err := os.OpenFile("old", os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	defer log.Close()
	must(t, replace(fmt.Sprintf("/dev/fd/%d", log.Fd()), []byte(", after")))
	wantContent(t, "old", "before, after")
}

// A limit on file size fails a write part-way, as a full disk does.
func TestFailedWriteRulesOutCommit(t *testing.T) {
	inDirWithOld(t)
	f := started(t, "old")
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100, Max: limit.Max}))
	_, err := f.Write(make([]byte, 200))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	wantError(t, err, "old", "too large")
	wantError(t, f.Commit(), "old", "too large")
	wantContent(t, "old", "before")
	wantFiles(t, "old")
}
