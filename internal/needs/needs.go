// Package needs lets a test depend on a Debian package. Without the package
// the test skips and names it; with TIPRING_NO_SKIP set, as in CI, it fails.
package needs

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of a program that the Debian package provides.
func Program(tb testing.TB, name, debianPackage string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(tb, debianPackage)
	}
	return path
}

// File returns path, which the Debian package provides.
func File(tb testing.TB, path, debianPackage string) string {
	tb.Helper()
	if _, err := os.Stat(path); err != nil {
		missing(tb, debianPackage)
	}
	return path
}

// Speech returns the path of a recorded prompt: 8 kHz, 16 bits, mono.
func Speech(tb testing.TB, prompt string) string {
	tb.Helper()
	return File(tb, "/usr/share/asterisk/sounds/en_US_f_Allison/"+prompt+".wav", "asterisk-core-sounds-en-wav")
}

func missing(tb testing.TB, debianPackage string) {
	tb.Helper()
	if os.Getenv("TIPRING_NO_SKIP") != "" {
		tb.Fatalf("needs the Debian package %s; run make deps", debianPackage)
	}
	tb.Skipf("needs the Debian package %s", debianPackage)
}
