//go:build gate

package gate

import (
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var (
	apidiff = flag.String("apidiff", "apidiff", "the path of apidiff")
	release = flag.String("record", "", "write the baseline of this tag or commit")
)

const root = "../.."

// A program runs a command line, split at spaces, in the current folder.
type program func(arguments string) (stdout string, err error)

var today program

func TestMain(m *testing.M) {
	dir := must(os.MkdirTemp("", "gate"))
	defer os.RemoveAll(dir)
	today = build(root, dir)
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(path string) string { return string(must(os.ReadFile(path))) }

func write(path, text string) { must(0, os.WriteFile(path, []byte(text), 0o644)) }

// pack puts path.gz in a file's place.
func pack(path string) {
	var packed strings.Builder
	w := must(gzip.NewWriterLevel(&packed, gzip.BestCompression))
	must(io.WriteString(w, read(path)))
	must(0, w.Close())
	write(path+".gz", packed.String())
	must(0, os.Remove(path))
}

func unpack(path string) {
	write(path, string(must(io.ReadAll(must(gzip.NewReader(strings.NewReader(read(path+".gz"))))))))
}

// folderMark stands in a baseline for its own folder, by which a scenario names its netlist.
const folderMark = "@FOLDER@"

func replaceFolder(from, to string) {
	for _, file := range must(os.ReadDir(".")) {
		if name := file.Name(); filepath.Ext(name) != ".gz" {
			write(name, strings.ReplaceAll(read(name), from+"/", to+"/"))
		}
	}
}

// stored reports whether a baseline has a file. An early release may not have had its kind.
func stored(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func execute(dir, name string, arguments ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(name, arguments...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w: %s", filepath.Base(name), strings.Join(arguments, " "), err, &stderr)
	}
	return string(stdout), err
}

func build(source, dir string) program {
	path := filepath.Join(dir, "tipring")
	must(execute(source, "go", "build", "-o", path, "./cmd/tipring"))
	return func(arguments string) (string, error) {
		stdout, err := execute("", path, strings.Fields(arguments)...)
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 {
			err = nil // a missed limit is a result
		}
		return stdout, err
	}
}

// eachRelease runs a test in a copy of each baseline, and gives it the module's folder.
func eachRelease(t *testing.T, test func(t *testing.T, source string)) {
	source := must(filepath.Abs(root))
	releases := must(os.ReadDir("testdata"))
	if len(releases) == 0 {
		t.Fatal("there is no baseline")
	}
	for _, release := range releases {
		t.Run(release.Name(), func(t *testing.T) {
			dir := t.TempDir()
			must(0, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", release.Name()))))
			t.Chdir(dir)
			replaceFolder(folderMark, dir)
			test(t, source)
		})
	}
}

// expect checks that err names what was broken, or is nil if that is nothing.
func expect(t *testing.T, err error, broken string) {
	t.Helper()
	if (err == nil) != (broken == "") || err != nil && !strings.Contains(err.Error(), broken) {
		t.Errorf("want %q to be broken, got:\n%v", broken, err)
	}
}

// altered is a program whose output has one text in place of another.
func altered(tipring program, from, to string) program {
	return func(arguments string) (string, error) {
		stdout, err := tipring(arguments)
		return strings.ReplaceAll(stdout, from, to), err
	}
}

func TestRecord(t *testing.T) {
	if *release == "" {
		t.Skip("make baseline runs this")
	}
	source, dir, baseline := t.TempDir(), t.TempDir(), must(filepath.Abs(filepath.Join("testdata", *release)))
	archive := filepath.Join(t.TempDir(), "source.tar")
	must(execute(root, "git", "archive", "-o", archive, *release))
	must(execute(source, "tar", "xf", archive))
	tipring := build(source, t.TempDir())
	t.Chdir(dir)
	recordAPI(t, source)
	recordFiles(tipring)
	recordHardware(tipring)
	replaceFolder(dir, folderMark)
	write(surfaceFile, strings.Join(surface(t, tipring, source), "\n")+"\n")
	must(0, os.CopyFS(baseline, os.DirFS(dir))) // which replaces no file
}
