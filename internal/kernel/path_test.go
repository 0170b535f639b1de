package kernel

import "testing"

func TestEnvironmentCapsThePath(t *testing.T) {
	amd64, older, arm64 := []Path{Go, AVX2, AVX512}, []Path{Go, AVX2}, []Path{Go, NEON}
	for _, c := range []struct {
		paths []Path
		limit string
		want  Path
		bad   bool
	}{
		{amd64, "", AVX512, false},
		{amd64, "avx2", AVX2, false},
		{amd64, "neon", Go, false},
		{amd64, "go", Go, false},
		{older, "avx512", AVX2, false},
		{arm64, "neon", NEON, false},
		{arm64, "avx2", NEON, false},
		{arm64, "go", Go, false},
		{amd64, "sse", AVX512, true},
	} {
		if got, err := choose(c.paths, c.limit); got != c.want || (err != nil) != c.bad {
			t.Errorf("%v capped at %q: got %v, %v; want %v", c.paths, c.limit, got, err, c.want)
		}
	}
}
