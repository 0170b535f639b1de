package outfile

import (
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/infile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func replace(path string, data []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}

// inDirWithOld moves to a new directory that holds the file "old".
func inDirWithOld(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("old", []byte("before"), 0o666))
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func wantFiles(t *testing.T, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("the directory holds %q, want %q", got, want)
	}
}

func wantError(t *testing.T, err error, path, part string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("got %v, want an error about %s with %q", err, path, part)
	}
}

func started(t *testing.T, path string) *File {
	t.Helper()
	f, err := Create(path)
	must(t, err)
	_, err = io.WriteString(f, "after")
	must(t, err)
	return f
}

func TestTargetChangesOnlyOnCommit(t *testing.T) {
	inDirWithOld(t)
	started(t, "old").Discard()
	started(t, "new").Discard()
	f := started(t, "old")
	_, err := f.Seek(0, io.SeekStart)
	must(t, err)
	_, err = io.WriteString(f, "A")
	must(t, err)
	wantContent(t, "old", "before")
	must(t, f.Commit())
	f.Discard()
	wantContent(t, "old", "After")
	wantFiles(t, "old")
}

func TestDiscardAll(t *testing.T) {
	inDirWithOld(t)
	t.Cleanup(func() { pending.stopped = false })
	a, b := started(t, "old"), started(t, "new")
	writing := make(chan error)
	go func() {
		var err error
		for err == nil {
			_, err = b.Write([]byte{0})
		}
		writing <- err
	}()
	DiscardAll()
	wantError(t, <-writing, "new", "cannot write")
	wantFiles(t, "old")
	wantError(t, a.Commit(), "old", "interrupted")
	wantError(t, replace("later", nil), "later", "interrupted")
	wantContent(t, "old", "before")
	wantFiles(t, "old")
}

func TestRefusals(t *testing.T) {
	inDirWithOld(t)
	must(t, os.Chmod("old", 0o444))
	wantError(t, replace("old", nil), "old", "read-only")
	wantError(t, replace(".", nil), ".", "is a directory")
	wantError(t, replace("no/such", nil), "no/such", "create its directory")
	wantError(t, replace("no/", nil), "no/", "create its directory")
	wantContent(t, "old", "before")
	wantFiles(t, "old")
}

func TestLongestName(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the limit there is on the whole path")
	}
	t.Chdir(t.TempDir())
	name := strings.Repeat("n", 255)
	must(t, replace(name, []byte("x")))
	wantContent(t, name, "x")
}

// read makes a file an input until the test ends.
func read(t *testing.T, path string) {
	infile.Watch()
	t.Cleanup(infile.Watch)
	file, err := infile.Open(path)
	must(t, err)
	file.Close()
}

func TestAFileThatIsReadLateIsNotReplaced(t *testing.T) {
	inDirWithOld(t)
	file, err := Create("old")
	must(t, err)
	read(t, "old")
	wantError(t, file.Commit(), "old", "overwrite the input old")
	wantError(t, replace("old", nil), "old", "overwrite the input old")
}

func TestCheck(t *testing.T) {
	inDirWithOld(t)
	read(t, "old")
	must(t, os.Link("old", "hard"))
	must(t, os.Mkdir("sub", 0o777))
	here, err := os.Getwd()
	must(t, err)
	for _, output := range []string{"old", "./old", "sub/../old", "hard", here + "/old"} {
		wantError(t, Check("new", output), output, "overwrite the input old")
	}
	for _, output := range []string{"new", "sub/../new", here + "/new"} {
		wantError(t, Check("new", output), output, "same file as the output new")
	}
	must(t, Check("", "", "-", "-", "new", "sub/new", "sub/old", os.DevNull, os.DevNull))
}
