package dsp

// VectorPath names the kernels in use: "avx512", "avx2", "neon" or "go".
func VectorPath() string { return "go" }
