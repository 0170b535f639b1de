package dsp

import "github.com/tipring/tipring/internal/kernel"

// VectorPath names the kernels in use: "avx512", "avx2", "neon" or "go". It is
// the fastest that the CPU has, unless the environment variable TIPRING_CPU
// names a slower one. Results on different paths agree within rounding.
func VectorPath() string { return kernel.Active().String() }
