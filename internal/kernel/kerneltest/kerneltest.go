// Package kerneltest runs a test on every vector path.
package kerneltest

import (
	"testing"

	"github.com/tipring/tipring/internal/kernel"
)

// EachPath runs test as a subtest on each path that the CPU has. The path is
// global, so neither the test nor its parent may be parallel.
func EachPath(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, p := range kernel.Paths() {
		kernel.With(p, func() { t.Run(p.String(), test) })
	}
}
