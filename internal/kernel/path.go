package kernel

import (
	"fmt"
	"os"
	"slices"
)

// Path is a set of kernels.
type Path uint8

// The paths, slowest first.
const (
	Go Path = iota
	NEON
	AVX2
	AVX512
)

var pathNames = []string{Go: "go", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}

func (p Path) String() string { return pathNames[p] }

var active, errEnvironment = choose(Paths(), os.Getenv("TIPRING_CPU"))

// choose returns the fastest of paths that the named limit allows.
func choose(paths []Path, limit string) (Path, error) {
	best := paths[len(paths)-1]
	if limit == "" {
		return best, nil
	}
	most := slices.Index(pathNames, limit)
	if most < 0 {
		return best, fmt.Errorf("TIPRING_CPU: unknown path %q; write go, neon, avx2 or avx512, or unset it", limit)
	}
	for _, p := range paths {
		if p <= Path(most) {
			best = p
		}
	}
	return best, nil
}

// CheckEnvironment reports a value of TIPRING_CPU that names no path, and so
// has had no effect.
func CheckEnvironment() error { return errEnvironment }

// Active returns the path in use.
func Active() Path { return active }

// With runs f on path p, which is one of Paths. It is for tests and
// benchmarks: no other goroutine may be in a kernel.
func With(p Path, f func()) {
	defer func(before Path) { active = before }(active)
	active = p
	f()
}
