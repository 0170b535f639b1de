//go:build gate

package gate

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const apiFile = "api" // apidiff's export data

func export(t *testing.T, source string) string {
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -trimpath")
	path, module := filepath.Join(t.TempDir(), "api"), strings.TrimSpace(must(execute(source, "go", "list", "-m")))
	must(execute(source, *apidiff, "-m", "-w", path, module))
	return path
}

func recordAPI(t *testing.T, source string) {
	write(apiFile, read(export(t, source)))
	pack(apiFile)
}

func checkAPI(t *testing.T, source string) error {
	unpack(apiFile)
	// apidiff exits with 0 whatever it finds.
	breaks, err := execute("", *apidiff, "-m", "-incompatible", apiFile, export(t, source))
	if err == nil && breaks != "" {
		return errors.New(breaks)
	}
	return err
}

func TestTheAPIIsKept(t *testing.T) {
	eachRelease(t, func(t *testing.T, source string) { expect(t, checkAPI(t, source), "") })
}

func TestABrokenAPIFails(t *testing.T) {
	t.Chdir(t.TempDir())
	write("go.mod", "module example.com/port\n")
	write("port.go", "package port; func Loss() {}; type Port struct{ Ohms int }")
	recordAPI(t, ".")
	for code, broken := range map[string]string{
		"type Port struct{ Ohms int }":                                      "Loss: removed",
		"func Loss() {}; type Port struct{ Ohms int; Taps []int }":          "old is comparable, new is not",
		"func Loss() {}; func Gain() {}; type Port struct{ Ohms, Law int }": "",
	} {
		write("port.go", "package port; "+code)
		expect(t, checkAPI(t, "."), broken)
	}
}
